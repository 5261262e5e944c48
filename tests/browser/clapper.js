// A film that flashes and a sound that clicks, together, twice a second. The flashes are read from
// the pixels that are drawn and the clicks from the null sink, so neither trusts our own clock.
import { once } from 'node:events';
import net from 'node:net';
import { PROGRAM, RATE, eventually, nowMs } from './support.js';

export function makeClapper(rig, seconds) {
  const picture = `color=black:s=128x64:r=30:d=${seconds},geq=lum='if(lt(mod(N,15),5),235,16)':cb=128:cr=128`;
  return {
    film: rig.ffmpeg(['-f', 'lavfi', '-i', picture, '-c:v', 'libx264', '-g', '60', '-pix_fmt', 'yuv420p'], 'film.mp4'),
    sound: rig.field(`aevalsrc='0.5*eq(mod(n,${RATE / 2}),0)':s=${RATE}:d=${seconds}`, 0, 'clicks.wav'),
  };
}

/** For each click, when it was and how much later the nearest flash came. */
export function offsets(recording, flashesMs) {
  const [left] = recording.ears();
  const found = [];
  for (let frame = 0; frame < left.length - RATE / 2; ++frame) {
    if (Math.abs(left[frame]) < 0.02) continue;
    const atMs = recording.timeOfMs(frame);
    found.push({ atMs, lateMs: flashesMs.map((ms) => ms - atMs).reduce((best, ms) => (Math.abs(ms) < Math.abs(best) ? ms : best), Infinity) });
    frame += RATE / 20;
  }
  return found;
}

export async function inViewer(rig, { film, sound }) {
  const viewer = await rig.serve(['view', film, ...(sound ? ['--audio', sound] : [])]);
  const page = await rig.open(viewer.address, { width: 480, height: 400 });
  await page.waitForFunction(() => document.getElementById('video').readyState >= 2);
  await page.evaluate(() => {
    window.flashesMs = [];
    const gl = document.getElementById('picture').getContext('webgl');
    const draw = gl.drawArrays.bind(gl);
    const pixel = new Uint8Array(4);
    gl.drawArrays = (...given) => {
      draw(...given);
      const wasDark = pixel[0] < 128;
      gl.readPixels(10, 10, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
      if (wasDark && pixel[0] >= 128) window.flashesMs.push(performance.timeOrigin + performance.now());
    };
  });
  await page.click('#play');
  const command = (fields) => page.evaluate((body) => fetch('command', { method: 'POST', body: new URLSearchParams(body) }).then(() => {}), fields);
  return { page, command, flashesMs: () => page.evaluate(() => window.flashesMs), seek: (value) => command({ do: 'seek', value }) };
}

/** mpv draws to its standard output, as coloured text. */
export async function inMpv(rig, { film, sound }) {
  const flashesMs = [];
  let bright = false;
  const socket = rig.path('mpv');
  const mpv = rig.start('mpv', ['--no-config', '--no-audio', '--really-quiet', '--vo=tct', '--vo-tct-width=2', '--vo-tct-height=1', `--input-ipc-server=${socket}`, film], (bytes) => {
    for (const [, red] of String(bytes).matchAll(/\[48;2;(\d+)/g)) {
      if (!bright && red > 128) flashesMs.push(nowMs());
      bright = red > 128;
    }
  });
  const follower = rig.start(PROGRAM, ['play', sound, '--follow-mpv', socket]);
  await eventually(() => flashesMs.length > 0, () => `mpv: ${mpv.err}`);
  const connection = net.connect(socket).unref().resume().on('error', () => {});
  await once(connection, 'connect');
  const command = (...words) => connection.write(`${JSON.stringify({ command: words })}\n`);
  return { follower, command, flashesMs: () => flashesMs, seek: (seconds) => command('seek', seconds, 'absolute+exact') };
}
