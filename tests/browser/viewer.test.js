import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { inViewer, makeClapper, offsets } from './clapper.js';
import { makeAdm } from './scenes.js';
import { Rig, SAMPLES, eventually, leftOverRightDb, levelDb, median, nowMs, post, sleep } from './support.js';
import { playLooped } from './viewing.js';

const CASTANETS = `${SAMPLES}/made/castanets-order1-sa3d-aac.mp4`;
const NOISE = 'anoisesrc=d=3:r=48000:a=0.2:seed=1';

/** The view is 90 degrees across. */
async function drag(page, leftDegrees, upDegrees = 0) {
  const { width, height } = await page.locator('#stage').boundingBox();
  for (let step = 0; step < 6; ++step) {
    await page.mouse.move(width / 2, height / 2);
    await page.mouse.down();
    await page.mouse.move(width / 2 + (leftDegrees * width) / 540, height / 2 + (upDegrees * width) / 540, { steps: 2 });
    await page.mouse.up();
  }
}

/** The next frame that is drawn, as rows of [red, green, blue] on a coarse grid, from the top. */
function drawnGrid(page) {
  return page.evaluate(
    () =>
      new Promise((resolve) => {
        const canvas = document.getElementById('picture');
        const gl = canvas.getContext('webgl');
        gl.drawArrays = (...given) => {
          delete gl.drawArrays;
          gl.drawArrays(...given);
          const pixels = new Uint8Array(4 * canvas.width * canvas.height);
          gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
          const at = (row, column) => 4 * (Math.floor((1 - (row + 0.5) / 21) * canvas.height) * canvas.width + Math.floor(((column + 0.5) / 41) * canvas.width));
          resolve(Array.from({ length: 21 }, (_, row) => Array.from({ length: 41 }, (_, column) => [...pixels.slice(at(row, column), at(row, column) + 3)])));
        };
      }),
  );
}

/** Where in the view a colour is strongest, in degrees left of and above its middle. */
function placeOf(grid, strength, aspect) {
  const cells = grid.flatMap((line, row) => line.map((colour, column) => ({ row, column, value: strength(colour) })));
  const top = Math.max(...cells.map(({ value }) => value));
  const best = cells.filter(({ value }) => value >= 0.97 * top);
  const mean = (key) => best.reduce((sum, cell) => sum + cell[key], 0) / best.length;
  assert.ok(top > 100);
  return [(20 - mean('column')) / 20.5, (10 - mean('row')) / 10.5 / aspect].map((slope) => (Math.atan(slope) * 180) / Math.PI);
}

test('dragging the view moves the castanets to the other ear', { skip: !fs.existsSync(CASTANETS) }, () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const { viewer, page } = await playLooped(rig, [CASTANETS]);
    assert.ok(leftOverRightDb(await recording.next(3)) > 2);
    const map = await eventually(async () => {
      const now = await (await fetch(`${viewer.address}sound-map`)).json();
      return now.levelDb > -45 && now;
    }, 'the map');
    assert.ok(Math.hypot((map.azimuth - 60) / 2, map.elevation - 60) < 10, `${map.azimuth}, ${map.elevation}`);
    await drag(page, 150);
    assert.ok(leftOverRightDb(await recording.next(3)) < -2);
    assert.equal(await page.isVisible('#problem'), false);
    assert.deepEqual(page.errors, []);
  }));

for (const [packing, x, y] of [['mono', 1, 1], ['top-bottom', 1, 0.5], ['left-right', 0.5, 1]]) {
  test(`the map lies over the source's mark in a ${packing} picture`, () =>
    Rig.with(async (rig) => {
      // Azimuth 50 is 130 degrees from the left edge of an equirectangular picture.
      const mark = `color=black:s=720x360:d=3,drawbox=x=${250 * x}:y=${170 * y}:w=${20 * x}:h=${20 * y}:c=blue:t=fill`;
      const film = rig.ffmpeg(['-f', 'lavfi', '-i', mark, '-pix_fmt', 'yuv420p'], 'film.mp4');
      const { page } = await playLooped(rig, [film, '--audio', rig.field(NOISE, 50, 'a.wav'), '--stereo', packing]);
      const { width, height } = await page.locator('#stage').boundingBox();
      await drag(page, 30, -10);
      const seen = placeOf(await drawnGrid(page), ([, , blue]) => blue, width / height);
      assert.ok(Math.hypot(seen[0] - 20.3, seen[1] - 10) < 2.5, String(seen));
      await page.keyboard.press('m');
      await page.locator('#loudest', { hasText: 'Loudest' }).waitFor();
      const heard = placeOf(await drawnGrid(page), ([, green]) => green, width / height);
      assert.ok(Math.hypot(heard[0] - seen[0], heard[1] - seen[1]) < 5, `${heard} against ${seen}`);
    }));
}

test('the picture follows the sound through a seek and a pause', () =>
  Rig.with(async (rig) => {
    const clapper = makeClapper(rig, 30);
    const recording = await rig.record();
    const { page, seek, flashesMs } = await inViewer(rig, clapper);
    await seek(11.23);
    await sleep(1500);
    const sinceMs = nowMs();
    await sleep(3000);
    const late = offsets(recording, await flashesMs()).filter(({ atMs }) => atMs > sinceMs);
    assert.ok(late.length >= 4);
    // Only that it follows: bench/sync.js says how closely.
    assert.ok(median(late.map(({ lateMs }) => Math.abs(lateMs))) < 80, JSON.stringify(late));
    await page.keyboard.press('k');
    await page.waitForFunction(() => {
      const [video, slider] = ['video', 'seek'].map((id) => document.getElementById(id));
      return video.paused && video.currentTime > 15 && Math.abs(video.currentTime - slider.valueAsNumber) < 0.03;
    });
  }));

test('sound alone shows the map, follows a tracker and the keys, and names its file as text', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const name = '<img src=x onerror=alert(1)> é.wav';
    const { viewer, page } = await playLooped(rig, [rig.field(NOISE, 0, name), '--tracker', 'osc:0']);
    await page.locator('#health', { hasText: 'No head tracking' }).waitFor();
    assert.equal(await page.textContent('#title'), name);
    assert.equal(await page.isVisible('#flat-map'), true);
    rig.tracker(Number(viewer.err.match(/loopback port (\d+)/)[1])).yaw = 70;
    const becomes = (check, what) => eventually(async () => check(await recording.next(0.3)), what);
    await becomes((ears) => leftOverRightDb(ears) < -5, 'the tracker');
    await page.locator('#loudest', { hasText: /^Loudest straight ahead$/ }).waitFor();
    await page.keyboard.press('r');
    await becomes((ears) => Math.abs(leftOverRightDb(ears)) < 1, 'recentring');
    for (let press = 0; press < 14; ++press) await page.keyboard.press('ArrowRight');
    await becomes((ears) => leftOverRightDb(ears) > 5, 'the keys');

    const before = levelDb((await recording.next(0.5))[0]);
    await page.locator('#volume').fill('-20');
    await becomes(([left]) => Math.abs(levelDb(left) - before + 20) < 1, 'the volume');
    await post(`${viewer.address}command`, { do: 'device', value: 'default' });
    await becomes((ears) => Math.abs(levelDb(ears[0]) - before + 20) < 6, 'the new device');
    viewer.kill('SIGINT');
    await page.locator('#problem', { hasText: 'Periphon has stopped' }).waitFor();
    assert.deepEqual(page.errors, []);
  }));

test('a picture that the browser cannot decode leaves the sound playing', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const film = rig.ffmpeg(['-f', 'lavfi', '-i', 'testsrc=d=3:s=64x32', '-c:v', 'mjpeg'], 'film.mp4');
    const { page } = await playLooped(rig, [film, '--audio', rig.field(NOISE, 90, 'a.wav')]);
    await page.locator('#problem', { hasText: 'cannot decode' }).waitFor();
    await page.locator('#loudest', { hasText: /^Loudest at 90° left$/ }).waitFor();
    assert.ok(leftOverRightDb(await recording.next(0.5)) > 5);
  }));

test('an ADM programme offers the controls that it allows', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    makeAdm(rig, 'interactive.xml', NOISE, 1);
    const { page } = await playLooped(rig, ['adm.wav']);
    await page.click('#show-settings');
    assert.equal(await page.textContent('#objects legend'), '<b>Voice</b>');
    assert.equal(await page.locator('#objects input').count(), 1);
    await page.getByRole('slider', { name: 'Turn left' }).press('End');
    await eventually(async () => leftOverRightDb(await recording.next(0.3)) > 5, 'the object to move');
  }));
