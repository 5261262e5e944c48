// WebXR, in Meta's emulator. It draws the two eyes side by side on the page's canvas.
import assert from 'node:assert/strict';
import test from 'node:test';
import { fileURLToPath } from 'node:url';
import { addBoxes, degreesBetween, equi, gridMesh, makeFilm, meshBox, st3d, sv3d } from './films.js';
import { Rig, direction, eventually, leftOverRightDb } from './support.js';
import { hears, noise, shows, view } from './viewing.js';
import { centreOf, isBlack, keepPixels, pixelsOf, readCanvas, worstColourError } from './views.js';

const EMULATOR = fileURLToPath(new URL('../../node_modules/iwer/build/iwer.min.js', import.meta.url));
const MARKER = [40, 10];

async function wearEmulator(page) {
  await keepPixels(page);
  await page.addInitScript({ path: EMULATOR });
  await page.addInitScript(() => {
    window.headset = new window.IWER.XRDevice(window.IWER.metaQuest3, { stereoEnabled: true, fovy: Math.PI / 2 });
    window.headset.installRuntime({ forceInstall: true });
  });
}

/** In WebXR's axes, yaw is about y and pitch about x. */
function turnHead(page, [yaw, pitch]) {
  const [turn, lift] = [yaw, pitch].map((degrees) => (degrees * Math.PI) / 360);
  const { cos, sin } = Math;
  return page.evaluate((parts) => window.headset.quaternion.set(...parts), [cos(turn) * sin(lift), sin(turn) * cos(lift), -sin(turn) * sin(lift), cos(turn) * cos(lift)]);
}

const someFrames = (page) => page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(() => requestAnimationFrame(resolve)))));

async function press(page, name) {
  for (const value of [1, 0]) {
    await page.evaluate((given) => window.headset.controllers.right.updateButtonValue(...given), [name, value]);
    await someFrames(page);
  }
}

async function pushStick(page, rightwards) {
  for (const value of [rightwards, 0]) {
    await page.evaluate((x) => window.headset.controllers.left.updateAxes('thumbstick', x, 0), value);
    await someFrames(page);
  }
}

/** Waits until each eye has its own picture, from that direction. */
async function eyesSee(page, facing) {
  let errors;
  const look = async () => {
    const canvas = await readCanvas(page);
    const half = canvas.width / 2;
    const eyes = [0, half].map((first) => pixelsOf(canvas, facing, half / canvas.height, [first, half]));
    errors = eyes.map((pixels, eye) => worstColourError(pixels, direction(...MARKER), { rightEye: eye === 1 }));
    return Math.max(...errors) < 8 && eyes;
  };
  return eventually(look, () => `the eyes, which are wrong by ${errors}`);
}

test('in a headset', (context) =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const film = (name, stack, ...boxes) => addBoxes(makeFilm(rig, name, { marker: MARKER, filter: 'scale=512:256', stack, seconds: 90 }), 'avc1', ...boxes);
    const half = (start) => gridMesh((u, v) => [...direction(180 - 360 * u, 90 - 180 * v), u, start + v / 2]);
    const others = [film('swapped.mp4', '[right][left]hstack', st3d(4), sv3d(equi(0, 0, 0, 0))), film('meshes.mp4', '[right][left]vstack', st3d(3), sv3d(meshBox('mshp', 'dfl8', half(0.5), half(0))))];
    const words = [film('stacked.mp4', '[left][right]vstack', st3d(1), sv3d(equi(0, 0, 0, 0))), '--audio', rig.field(noise(90), MARKER[0], 'a.wav', MARKER[1])];
    const { viewer, page } = await view(rig, words, { width: 400, height: 240 }, { prepare: wearEmulator });
    const inHeadset = () => page.evaluate(() => Boolean(window.headset.activeSession));
    await page.click('#headset');

    await context.test('each eye gets its own picture', async () => {
      await turnHead(page, [30, 20]);
      for (const pixels of await eyesSee(page, [30, 20])) assert.ok(degreesBetween(centreOf(pixels, isBlack), direction(...MARKER)) < 1);
    });

    await context.test('the trigger plays, and the head turns the sound', async () => {
      await press(page, 'trigger');
      await turnHead(page, [-50, 0]);
      await hears(recording, (ears) => leftOverRightDb(ears) > 5, 'the source on the left');
      await turnHead(page, [130, 0]);
      await hears(recording, (ears) => leftOverRightDb(ears) < -5, 'the source on the right');
    });

    await context.test('a squeeze recentres the picture and the sound', async () => {
      await press(page, 'squeeze');
      await eyesSee(page, [0, 0]);
      await turnHead(page, [170, 10]);
      await eyesSee(page, MARKER);
      await hears(recording, (ears) => Math.abs(leftOverRightDb(ears)) < 1, 'the source in front');
    });

    await context.test('the trigger pauses, and the stick seeks', async () => {
      await press(page, 'trigger');
      await viewer.reaches('paused');
      await viewer.command('seek', 20);
      for (const [push, time] of [[1, '0:25'], [1, '0:30'], [-1, '0:25']]) {
        await pushStick(page, push);
        await shows(page, '#time', time);
      }
    });

    await context.test('other files follow, with their eyes packed otherwise', async () => {
      for (const other of others) {
        await viewer.command('open', other);
        await viewer.command('pause');
        await page.waitForFunction((opened) => document.getElementById('video').src.endsWith(opened), String(others.indexOf(other) + 2));
        await eyesSee(page, MARKER);
      }
    });

    await context.test('B leaves, as does a long squeeze, and the page draws again', async () => {
      await press(page, 'b-button');
      assert.equal(await inHeadset(), false);
      const drawn = async () => worstColourError(pixelsOf(await readCanvas(page), [MARKER[0], 0], 1), direction(...MARKER)) < 8;
      await eventually(drawn, 'the page');
      await page.click('#headset');
      await eventually(inHeadset, 'the second session');
      await page.evaluate(() => window.headset.controllers.left.updateButtonValue('squeeze', 1));
      await eventually(async () => !(await inHeadset()), 'its end');
    });
    assert.deepEqual(page.errors, []);
  }));
