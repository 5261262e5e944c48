// Keys, messages, the bar's layout, the sound map and what is on offer.
import assert from 'node:assert/strict';
import test from 'node:test';
import { Rig, eventually, sleep } from './support.js';
import { noise, openPage, plainFilm, shows, startViewer, view } from './viewing.js';
import { keepPixels, readCanvas } from './views.js';

const PHONE = { width: 360, height: 640 };
const focused = (page) => page.evaluate(() => document.activeElement.id);

test('the keys', (context) =>
  Rig.with(async (rig) => {
    const { viewer, page } = await view(rig, [plainFilm(rig, 'film.mp4', 200), '--audio', rig.field(noise(3), 0, 'a.wav')], { width: 1000, height: 700 });
    const yaw = async () => {
      const [w, , , z] = (await viewer.get('now')).look;
      return Math.round((360 * Math.atan2(z, w)) / Math.PI);
    };

    await context.test('play after a key has opened and closed a panel', async () => {
      for (const key of ['o', 'Escape', 'Space']) await page.keyboard.press(key);
      await viewer.reaches('playing');
      await viewer.command('pause');
    });

    await context.test('do what the manual says after a click on any control', async () => {
      const inSettings = async () => (await page.click('#show-settings'), await page.click('#focus'));
      for (const click of [...['#seek', '#volume', '#loop', '#map', '#recentre', '#notice-count'].map((id) => () => page.click(id)), inSettings]) {
        for (const key of ['ArrowLeft', 'Space']) {
          await page.keyboard.press('Escape');
          await click();
          await sleep(100);
          const settings = async () => {
            const [{ volumeDb, focusDb }, { loop }] = [await viewer.get('description'), await viewer.get('now')];
            return [volumeDb, focusDb, loop, await page.getAttribute('#map', 'aria-pressed')];
          };
          const [before, yawBefore] = [await settings(), await yaw()];
          await page.keyboard.press(key);
          await (key === 'Space' ? viewer.reaches('playing') : eventually(async () => (await yaw()) === yawBefore + 5, 'the turn'));
          assert.deepEqual(await settings(), before);
        }
        await viewer.command('pause');
      }
    });

    await context.test('go to a control that Tab has reached', async () => {
      await page.click('#loop');
      await page.keyboard.press('Tab');
      assert.equal(await focused(page), 'volume');
      const [{ volumeDb }, yawBefore] = [await viewer.get('description'), await yaw()];
      await page.keyboard.press('ArrowLeft');
      await shows(page, '#volume-value', `${volumeDb - 1} dB`);
      assert.equal(await yaw(), yawBefore);
    });

    await context.test('are none of them lost when they come quickly', async () => {
      await viewer.command('seek', 10);
      await page.click('#stage');
      await Promise.all([...'llllllllllljj'].map((key) => page.keyboard.press(key)));
      await shows(page, '#time', '0:55');
      await page.locator('#seek').focus();
      await Promise.all(Array.from({ length: 6 }, () => page.keyboard.press('ArrowRight')));
      await shows(page, '#time', '1:25');
      assert.equal((await viewer.get('now')).seconds, 85);
    });

    await context.test('enter Settings by Tab, and leave it by Escape from anywhere', async () => {
      await page.keyboard.press('Escape');
      for (const [tabs, id] of [[1, 'device'], [3, 'ears'], [6, 'focus']]) {
        await page.click('#show-settings');
        for (let count = 0; count < tabs; ++count) await page.keyboard.press('Tab');
        assert.equal(await focused(page), id);
        await page.keyboard.press('Escape');
        assert.equal(await page.isVisible('#settings'), false);
        assert.equal(await focused(page), 'show-settings');
      }
    });
    assert.deepEqual(page.errors, []);
  }));

test('the page says what has happened', (context) =>
  Rig.with(async (rig) => {
    const film = plainFilm(rig, 'film.mp4', 30, ['-c:v', 'mjpeg']);
    const { viewer, page } = await view(rig, [film, '--audio', rig.field(noise(30), 0, 'a.wav')], PHONE);

    await context.test('before it opened', async () => {
      assert.match(await page.innerText('#notices'), /4 channels are taken as ambiX[^]*film\.mp4: has no spherical metadata/);
      assert.equal(await page.innerText('#evidence'), 'Going by the channel count');
    });

    await context.test('above Settings on a narrow screen', async () => {
      await page.click('#show-settings');
      await page.selectOption('#input-format', 'youtube');
      await shows(page, '#problem', 'That did not work');
      const { x, y, width, height } = await page.locator('#problem').boundingBox();
      for (const down of [2, height - 2]) assert.equal(await page.evaluate((at) => document.elementFromPoint(...at).id, [x + width / 2, y + down]), 'problem');
      assert.equal(await page.inputValue('#input-format'), '');
    });

    await context.test('when the program has stopped', async () => {
      await page.click('#play');
      await shows(page, '#loudest', 'Loudest');
      viewer.kill('SIGINT');
      await shows(page, '#problem', /^Periphon has stopped\. Run [^.]*\.$/);
      assert.equal(await page.getAttribute('#play', 'aria-label'), 'Play');
      assert.equal(await page.isDisabled('#play'), true);
      assert.equal(await page.isVisible('#loudest'), false);
      assert.equal(await page.getAttribute('#left', 'value'), '-120');
    });
  }));

test('the bar fits, and the timeline stays put whatever the page says', () =>
  Rig.with(async (rig) => {
    const films = [plainFilm(rig, 'a.mp4', 1), rig.ffmpeg(['-f', 'lavfi', '-i', 'color=gray:s=128x64:r=0.01:d=40000', '-pix_fmt', 'yuv420p'], 'b.mp4')];
    const withHeadset = (page) => page.addInitScript(() => Object.defineProperty(navigator, 'xr', { value: Object.assign(new EventTarget(), { isSessionSupported: async () => true }) }));
    const { viewer, page } = await view(rig, [films[0]], undefined, { prepare: withHeadset });
    const layouts = async () => {
      const found = {};
      for (const width of [1280, 1121, 900, 860, 859, 700, 561, 360]) {
        await page.setViewportSize({ width, height: 640 });
        const boxes = await page.locator('footer :is(button, input, output, #time):visible').evaluateAll((all) => all.map((one) => one.getBoundingClientRect().toJSON()));
        const overlap = (a, b) => a !== b && a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
        assert.ok(boxes.every((box) => box.left >= 0 && box.right <= width && !boxes.some((other) => overlap(box, other))), `at ${width}`);
        found[width] = await page.locator('#seek').boundingBox();
      }
      return found;
    };
    const before = await layouts();
    assert.equal(before[900].y, before[1280].y);
    await viewer.command('open', films[1]);
    await viewer.command('sound-file', rig.field(noise(1), 0, 'a.wav'));
    await viewer.command('seek', 39000);
    await viewer.command('volume', -33.5);
    await shows(page, '#time', '10:50:0');
    await page.locator('#headset').waitFor();
    assert.deepEqual(await layouts(), before);
  }));

test('the sound map is exact, holds in a pause, and leaves the picture to be seen', () =>
  Rig.with(async (rig) => {
    const film = plainFilm(rig, 'film.mp4', 30);
    const { viewer, page } = await view(rig, [film, '--audio', rig.field(noise(30), 0, 'a.wav')], { width: 600, height: 500 }, { prepare: keepPixels });
    await page.click('#play');
    await shows(page, '#time', '0:01');
    await page.click('#play');
    // Longer than the engine keeps sound that nobody has asked about.
    await sleep(2600);
    await page.click('#map');
    await shows(page, '#loudest', /^Loudest straight ahead$/);
    const changedShare = async () => {
      const { width, height, colourAt } = await readCanvas(page);
      const changed = Array.from({ length: width * height }, (_, pixel) => colourAt(pixel % width, Math.floor(pixel / width)).some((part) => Math.abs(part - 128) > 6));
      return changed.filter(Boolean).length / changed.length;
    };
    const share = await eventually(changedShare, 'the map');
    assert.ok(share > 0.03 && share < 0.2, `it covers ${share}`);
    await viewer.command('seek', 20);
    await shows(page, '#loudest', 'Play to see');

    await viewer.command('play');
    for (const [azimuth, elevation, text] of [[37, -11, 'at 37° left, 11° down'], [180, 0, 'straight behind'], [-124, 66, 'at 124° right, 66° up'], [0, 90, 'straight above']]) {
      await viewer.command('sound-file', rig.field(noise(30), azimuth, `${azimuth}.wav`, elevation));
      await shows(page, '#loudest', new RegExp(`^Loudest ${text}$`));
    }
  }));

test('only controls that would do something are offered', () =>
  Rig.with(async (rig) => {
    const field = rig.field(noise(1), 0, 'a.wav');
    const withPair = rig.ffmpeg(['-i', field, '-af', 'pan=6c|c0=c0|c1=c1|c2=c2|c3=c3|c4=c0|c5=c0'], 'six.wav');
    const stereo = rig.ffmpeg(['-i', field, '-af', 'pan=stereo|c0=c0|c1=c0'], 'two.wav');
    for (const [words, wanted] of [
      [[field], 'recentre right ears focus upmix input-format'],
      [[withPair, '--input-format', 'ambix'], 'recentre right ears head-locked focus upmix input-format'],
      [[field, '--to', 'stereo'], 'recentre right focus input-format'],
      [[field, '--to', 'mono'], 'focus input-format'],
      [[stereo, '--to', 'decoded'], 'right'],
      [[stereo], 'right'],
    ]) {
      const page = await openPage(rig, await startViewer(rig, words));
      await page.click('#show-settings');
      const offered = [];
      for (const id of ['map', 'recentre', 'headset', 'right', 'ears', 'head-locked', 'focus', 'upmix', 'input-format', 'track', 'mix', 'projection', 'choose-sound']) {
        if (await page.isVisible(`#${id}`)) offered.push(id);
      }
      assert.equal(offered.join(' '), wanted, String(words));
      await page.close();
    }
  }));
