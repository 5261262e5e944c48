// Programs, a private PulseAudio and Chromium, each stopped when its test ends.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

export { sleep };
export const RATE = 48000;
const root = fileURLToPath(new URL('../..', import.meta.url));
export const PROGRAM = process.env.PERIPHON_PROGRAM ?? path.join(root, 'build/periphon');
export const SAMPLES = process.env.PERIPHON_SAMPLES ?? path.join(root, '../shared/samples');
export const nowMs = () => performance.timeOrigin + performance.now();

export async function eventually(check, what, seconds = 20) {
  for (const end = nowMs() + 1000 * seconds; nowMs() < end; await sleep(20)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`timed out waiting for ${typeof what === 'function' ? what() : what}`);
}

/** As a unit vector: front, left and up. */
export function direction(azimuthDegrees, elevationDegrees) {
  const [azimuth, elevation] = [azimuthDegrees, elevationDegrees].map((degrees) => (degrees * Math.PI) / 180);
  return [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), Math.sin(elevation)];
}

export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export class Rig {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'periphon-'));
  environment = {
    ...process.env,
    ALSA_CONFIG_PATH: this.path('alsa.conf'),
    JACK_DEFAULT_SERVER: 'periphon-none',
    JACK_NO_START_SERVER: '1',
    PULSE_SERVER: `unix:${this.path('socket')}`,
    XDG_RUNTIME_DIR: this.folder,
    XDG_CONFIG_HOME: this.folder,
  };
  #cleanups = [];

  /** Runs `work` with a null sink as the only sound device. */
  static async with(work) {
    const rig = new Rig();
    try {
      await rig.startPulse();
      return await work(rig);
    } finally {
      for (const cleanup of rig.#cleanups.reverse()) await cleanup();
      fs.rmSync(rig.folder, { recursive: true, force: true });
    }
  }

  async startPulse() {
    fs.writeFileSync(this.path('alsa.conf'), 'pcm.default { type pulse }\nctl.default { type pulse }\npcm.second { type pulse }\n');
    this.pulse = this.start('pulseaudio', [
      ...['-n', '--daemonize=no', '--exit-idle-time=-1', '--use-pid-file=no', '--disable-shm=yes'],
      ...['-L', `module-null-sink sink_name=test format=float32le rate=${RATE} channels=2 norewinds=1`],
      ...['-L', `module-native-protocol-unix auth-anonymous=1 socket=${this.path('socket')}`],
    ]);
    await eventually(() => this.run('pactl', ['info']).status === 0, 'PulseAudio');
  }

  path(name) {
    return path.join(this.folder, name);
  }

  run(program, words) {
    return spawnSync(program, words, { env: this.environment, cwd: this.folder, encoding: 'utf8', timeout: 120000 });
  }

  start(program, words, onOutput) {
    const child = spawn(program, words, { env: this.environment, cwd: this.folder, stdio: ['ignore', 'pipe', 'pipe'] });
    const ended = once(child, 'close');
    Object.assign(child, { out: '', err: '', ended });
    child.stdout.on('data', onOutput ?? ((bytes) => (child.out += bytes)));
    child.stderr.on('data', (bytes) => (child.err += bytes));
    this.#cleanups.push(() => child.kill('SIGKILL') && ended);
    return child;
  }

  ffmpeg(words, name) {
    execFileSync('ffmpeg', ['-v', 'error', '-y', ...words, this.path(name)]);
    return this.path(name);
  }

  /** A first-order source. `signal` is an FFmpeg source of one channel. */
  field(signal, azimuthDegrees, name, elevationDegrees = 0) {
    const [front, left, up] = direction(azimuthDegrees, elevationDegrees).map((part) => part.toFixed(6));
    return this.ffmpeg(['-f', 'lavfi', '-i', signal, '-af', `pan=4c|c0=c0|c1=${left}*c0|c2=${up}*c0|c3=${front}*c0`, '-c:a', 'pcm_f32le'], name);
  }

  /** Starts a command that serves a page. */
  async serve(words, before = []) {
    const [program, ...rest] = [...before, PROGRAM, ...words, '--no-browser'];
    const child = this.start(program, rest);
    child.address = await eventually(() => child.out.match(/http:\S+(?=\n)/)?.[0], () => `an address: ${child.err}`, 90);
    return child;
  }

  /**
   * Any error in the page, or anything that its policy blocks, lands in `errors`. A page `beside` another is a tab of the same
   * browser. `prepare` runs before it loads.
   */
  async open(address, viewport = { width: 800, height: 500 }, { beside, prepare } = {}) {
    if (!this.browser) {
      const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
      this.browser = await chromium.launch({ executablePath, args: ['--enable-unsafe-swiftshader'] });
      this.#cleanups.push(() => this.browser.close());
    }
    const page = await (beside?.context() ?? (await this.browser.newContext({ viewport }))).newPage();
    await prepare?.(page);
    page.errors = [];
    page.on('pageerror', (error) => page.errors.push(error.message));
    page.on('console', (line) => line.text().includes('Content Security') && page.errors.push(line.text()));
    await page.goto(address);
    return page;
  }

  async record() {
    const recording = new Recording();
    this.start('parec', ['-d', 'test.monitor', '--format=float32le', `--rate=${RATE}`, '--channels=2', '--latency-msec=10'], (bytes) => recording.add(bytes));
    await eventually(() => recording.frames() > 0, 'parec');
    return recording;
  }

  /** Sends the yaw and pitch that it is given, a hundred times a second. */
  tracker(port) {
    const socket = dgram.createSocket('udp4');
    const tracker = { yaw: 0, pitch: 0, silent: false };
    const timer = setInterval(() => {
      const packet = Buffer.concat([Buffer.from('/ypr\0\0\0\0,fff\0\0\0\0'), Buffer.alloc(12)]);
      packet.writeFloatBE(tracker.yaw, 16);
      packet.writeFloatBE(tracker.pitch, 20);
      if (!tracker.silent) socket.send(packet, port, '127.0.0.1');
    }, 10);
    this.#cleanups.push(() => (clearInterval(timer), socket.close()));
    return tracker;
  }
}

class Recording {
  #pieces = [];
  #bytes = 0;
  #arrivals = [];

  add(bytes) {
    this.#pieces.push(bytes);
    this.#bytes += bytes.length;
    this.#arrivals.push({ frames: this.frames(), ms: nowMs() });
  }

  frames() {
    return this.#bytes >> 3;
  }

  /** Left and right, from a frame on. */
  ears(first = 0) {
    this.#pieces = [Buffer.concat(this.#pieces)];
    return [0, 4].map((ear) => Float32Array.from({ length: this.frames() - first }, (_, frame) => this.#pieces[0].readFloatLE(8 * (first + frame) + ear)));
  }

  async next(seconds) {
    const first = this.frames();
    await eventually(() => this.frames() >= first + seconds * RATE, 'the recording');
    return this.ears(first);
  }

  /** By the wall clock. The promptest piece nearby says it best. */
  timeOfMs(frame) {
    const near = this.#arrivals.filter(({ frames }) => frames > frame && frames < frame + RATE / 2);
    return Math.min(...near.map(({ frames, ms }) => ms - (1000 * (frames - frame)) / RATE));
  }
}

export const levelDb = (signal) => 10 * Math.log10(signal.reduce((sum, value) => sum + value * value, 1e-20) / signal.length);
export const leftOverRightDb = ([left, right]) => levelDb(left) - levelDb(right);

export async function post(address, fields) {
  const response = await fetch(address, { method: 'POST', body: new URLSearchParams(fields) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}
