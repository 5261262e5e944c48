// Where the sound and the picture start and end.
import assert from 'node:assert/strict';
import test from 'node:test';
import { inViewer, makeClapper, offsets } from './clapper.js';
import { makeGltf } from './scenes.js';
import { Rig, eventually, levelDb, median, nowMs, sleep } from './support.js';
import { hears, noise, plainFilm, shows, view } from './viewing.js';

/** Only that it follows: bench/sync.js says how closely. A wrong start is a quarter second out. */
async function expectInStep(recording, { flashesMs }, seconds) {
  await sleep(1000);
  const sinceMs = nowMs();
  await sleep(1000 * seconds);
  const late = offsets(recording, await flashesMs()).filter(({ atMs }) => atMs > sinceMs);
  assert.ok(late.length >= 3);
  assert.ok(median(late.map(({ lateMs }) => Math.abs(lateMs))) < 80, JSON.stringify(late));
}

const VP8 = ['-c:v', 'libvpx', '-deadline', 'realtime'];
for (const [name, codec, what, pictureSeconds, soundSeconds] of [
  ['late.webm', VP8, 'sound starts late', 0, 0.75],
  ['late.webm', VP8, 'picture starts late, by a clock that is not at 0', 20.75, 20],
  ['h264.mkv', ['-c:v', 'libx264'], 'picture starts late, by a clock that is not at 0', 10.95, 10.2],
]) {
  test(`${name}, whose ${what}, stays in step`, () =>
    Rig.with(async (rig) => {
      const { film, sound } = makeClapper(rig, 12);
      // The later track loses its start, so flashes and clicks still coincide in the file's own time.
      const zero = Math.min(pictureSeconds, soundSeconds);
      const filters = ['-vf', `trim=${pictureSeconds - zero},setpts=PTS+${zero}/TB`, '-af', `atrim=${soundSeconds - zero},asetpts=PTS+${zero}/TB`];
      const codecs = [...codec, '-g', '30', '-vsync', 'passthrough', '-c:a', 'libopus', '-mapping_family', '2', '-b:a', '512k'];
      const recording = await rig.record();
      await expectInStep(recording, await inViewer(rig, { film: rig.ffmpeg(['-i', film, '-i', sound, ...filters, ...codecs], name) }), 3);
    }));
}

test('the picture keeps up at another speed', () =>
  Rig.with(async (rig) => {
    const { viewer, page } = await view(rig, [plainFilm(rig, 'film.mp4', 60), '--audio', rig.field(noise(60), 0, 'a.wav')]);
    await page.click('#show-settings');
    await page.selectOption('#speed', '2');
    await page.click('#play');
    await shows(page, '#time', '0:02');
    const first = await viewer.get('now');
    await shows(page, '#time', '0:05');
    const last = await viewer.get('now');
    assert.ok(Math.abs((1000 * (last.seconds - first.seconds)) / (last.clockMs - first.clockMs) - 2) < 0.2);
    await page.waitForFunction(() => {
      const [video, slider] = ['video', 'seek'].map((id) => document.getElementById(id));
      return Math.abs(video.playbackRate - 2) < 0.2 && Math.abs(video.currentTime - slider.valueAsNumber) < 0.2;
    });
  }));

test('a film plays to its end when its sound is shorter, or missing', () =>
  Rig.with(async (rig) => {
    const sound = rig.field(noise(1), 0, 'a.wav');
    const films = [plainFilm(rig, 'a.mp4', 20, ['-i', sound]), plainFilm(rig, 'b.webm', 20, ['-i', sound, '-c:a', 'libopus', '-mapping_family', '2']), plainFilm(rig, 'c.mp4', 20)];
    const { viewer, page } = await view(rig, films);
    for (const name of ['a.mp4', 'b.webm', 'c.mp4']) {
      await shows(page, '#title', name);
      await shows(page, '#time', '/ 0:20');
      await viewer.command('seek', 19);
      await viewer.command('play');
      await page.waitForFunction(() => document.getElementById('video').currentTime > 19.3);
    }
    await viewer.reaches('finished');
    await shows(page, '#time', '0:20 / 0:20');
    await shows(page, '#notices', 'plays in silence');
  }));

test('a looping scene ends at its length, and one that waits for a trigger shows none', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const { viewer, page } = await view(rig, [makeGltf(rig, 'loops.gltf', noise(1), { loop: true })]);
    await page.click('#play');
    await viewer.reaches('finished');
    await shows(page, '#time', '0:01 / 0:01');
    await page.click('#loop');
    await page.click('#play');
    await sleep(1500);
    const { state, seconds } = await viewer.get('now');
    assert.ok(state === 'playing' && seconds <= 1, `${state} at ${seconds}`);

    await viewer.command('open', makeGltf(rig, 'waits.gltf', noise(1), { autoplay: false }));
    await shows(page, '#time', '0:02, no end');
    assert.ok(levelDb((await recording.next(0.2))[0]) < -90);
    await page.click('#show-settings');
    await page.getByRole('button', { name: 'Start' }).click();
    await hears(recording, ([left]) => levelDb(left) > -40, 'the triggered sound');
  }));

test('after the end, neither the timeline nor Loop starts it again', () =>
  Rig.with(async (rig) => {
    const { viewer, page } = await view(rig, [rig.field(noise(10), 0, 'a.wav')]);
    for (const control of ['#seek', '#loop']) {
      await viewer.command('seek', 9.8);
      await page.click('#play');
      await viewer.reaches('finished');
      await page.click(control);
      await eventually(async () => (await viewer.get('now')).state !== 'finished' || control === '#loop', 'the seek');
      await sleep(400);
      const { state, peaks, loop } = await viewer.get('now');
      assert.notEqual(state, 'playing');
      assert.equal(loop, control === '#loop');
      await sleep(200);
      assert.ok((await viewer.get('now')).peaks[0] <= peaks[0]);
    }
    await page.click('#play');
    await shows(page, '#time', '0:01 /');
  }));
