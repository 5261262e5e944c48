// The engine is the only truth: across tabs, devices and runs.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { makeAdm } from './scenes.js';
import { Rig, eventually, leftOverRightDb, levelDb } from './support.js';
import { hears, noise, openPage, plainFilm, playLooped, shows, startViewer, view } from './viewing.js';

const SOFA = '/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa';
const SMALL = { width: 400, height: 400 };

async function chooseSecondDevice(page, viewer) {
  const { value } = (await viewer.get('description')).devices.find(({ name }) => name.startsWith('second'));
  if (!(await page.isVisible('#device'))) await page.click('#show-settings');
  await page.selectOption('#device', value);
  await eventually(async () => (await viewer.get('description')).device === value, 'the new device');
  return value;
}

async function stop(viewer) {
  viewer.kill('SIGINT');
  await viewer.ended;
}

test('every tab shows the volume that is heard, and steps from it', () =>
  Rig.with(async (rig) => {
    const { viewer, page } = await view(rig, [rig.field(noise(2), 0, 'a.wav'), '--gain', '20']);
    assert.equal(await page.textContent('#volume-value'), '20 dB');
    assert.equal(await page.inputValue('#volume'), '20');
    const second = await openPage(rig, viewer, SMALL, { beside: page });
    await page.locator('#volume').fill('-40');
    await shows(second, '#volume-value', '-40 dB');
    assert.equal(await second.inputValue('#volume'), '-40');
    // Even a tab that has not heard of a change takes its step from the engine's value.
    await second.route('**/description', (route) => route.abort());
    await viewer.command('volume', -50);
    await second.locator('#volume').press('ArrowLeft');
    await shows(page, '#volume-value', '-51 dB');
    await shows(await openPage(rig, await startViewer(rig, ['a.wav', '--gain', '-70.5'])), '#volume-value', '-70.5 dB');
  }));

test('nine tabs of a large video all respond, as do more browsers than have streams', () =>
  Rig.with(async (rig) => {
    // Far more than a browser buffers, so each tab would hold a connection for it.
    const padded = ['-c:v', 'libx264', '-preset', 'ultrafast', '-x264-params', 'nal-hrd=cbr', ...['-b:v', '-minrate', '-maxrate', '-bufsize'].flatMap((name) => [name, '10M'])];
    const { viewer, page } = await view(rig, [plainFilm(rig, 'film.mp4', 80, padded)], SMALL);
    assert.ok(fs.statSync(rig.path('film.mp4')).size > 9e7);
    const tabs = [page];
    while (tabs.length < 9) tabs.push(await openPage(rig, viewer, SMALL, { beside: page }));
    await tabs.at(-1).click('#loop');
    for (const tab of tabs) await tab.locator('#loop[aria-pressed=true]').waitFor();
    await tabs.shift().close();
    await viewer.command('seek', 70);
    for (const tab of tabs) await tab.waitForFunction(() => document.getElementById('video').currentTime === 70 && !document.getElementById('video').seeking);

    const streams = await Promise.all(Array.from({ length: 9 }, () => fetch(`${viewer.address}status`)));
    assert.ok(streams.some(({ status }) => status === 503));
    const another = await openPage(rig, viewer);
    await viewer.command('seek', 12);
    await shows(another, '#time', '0:12');
    await Promise.all(streams.map(({ body }) => body.cancel()));
  }));

test('the recentring outlasts a change of output, of input format and of file', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const { viewer, page } = await playLooped(rig, [rig.field(noise(30), 0, 'a.wav'), rig.field(noise(30), 0, 'b.wav'), '--tracker', 'osc:0']);
    const tracker = rig.tracker((await viewer.get('now')).tracker.port);
    const sounds = (ears) => levelDb(ears[0]) > -40;
    tracker.yaw = 70;
    await hears(recording, (ears) => leftOverRightDb(ears) < -5, 'the tracker');
    await page.click('#recentre');
    await hears(recording, (ears) => Math.abs(leftOverRightDb(ears)) < 1, 'recentring');
    for (const change of [() => chooseSecondDevice(page, viewer), () => viewer.command('input-format', 'ambix'), () => viewer.command('next')]) {
      await change();
      await recording.next(0.3);
      await hears(recording, sounds, 'the sound');
      assert.ok(Math.abs(leftOverRightDb(await recording.next(0.3))) < 1);
    }
    tracker.yaw = 0;
    await hears(recording, (ears) => leftOverRightDb(ears) > 5, 'the tracker, on the same port');
  }));

test('a language that was switched off stays off', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const { viewer, page } = await playLooped(rig, [makeAdm(rig, 'languages.xml', noise(30), 2), 'plain.wav']);
    await page.click('#show-settings');
    const boxes = page.locator('#objects input');
    await hears(recording, (ears) => leftOverRightDb(ears) > 5, 'English');
    await boxes.nth(1).click();
    await hears(recording, (ears) => leftOverRightDb(ears) < -5, 'French');
    await boxes.nth(1).click();
    await hears(recording, ([left]) => levelDb(left) < -90, 'silence');
    for (const change of [() => chooseSecondDevice(page, viewer), () => viewer.command('next').then(() => viewer.command('previous'))]) {
      await change();
      assert.deepEqual((await viewer.get('description')).objects.map(({ controls }) => controls[0].value), [0, 0]);
      await hears(recording, ([left]) => levelDb(left) < -90, 'silence');
      assert.equal((await viewer.get('now')).state, 'playing');
    }
    assert.equal(await page.locator('#objects input:checked').count(), 0);
  }));

test('Play goes on from where it was after a lost device returns', () =>
  Rig.with(async (rig) => {
    const { viewer, page } = await playLooped(rig, [rig.field(noise(60), 90, 'a.wav')]);
    await viewer.command('seek', 20);
    await shows(page, '#time', '0:21');
    rig.pulse.kill();
    await shows(page, '#problem', 'The sound has stopped');
    await page.click('#play');
    await shows(page, '#problem', 'That did not work');
    await rig.startPulse();
    const recording = await rig.record();
    await page.click('#play');
    await hears(recording, (ears) => leftOverRightDb(ears) > 5, 'the sound');
    await shows(page, '#time', /^0:2\d/);
    await page.locator('#problem').waitFor({ state: 'hidden' });
  }));

test('Play goes on after a file that could not be read is back', () =>
  Rig.with(async (rig) => {
    const file = rig.field(noise(60), 90, 'a.wav');
    const { viewer, page } = await playLooped(rig, [file, '--strict']);
    const bytes = fs.readFileSync(file);
    fs.truncateSync(file, 0);
    await viewer.command('seek', 30);
    await shows(page, '#problem', 'The sound has stopped');
    await page.click('#play');
    await shows(page, '#problem', 'That did not work');
    fs.writeFileSync(file, bytes);
    await page.click('#play');
    await shows(page, '#time', /^0:3[1-9]/);
  }));

test('a new output is found, and the chosen one is kept though the numbers change', () =>
  Rig.with(async (rig) => {
    const { viewer, page } = await playLooped(rig, [rig.field(noise(60), 90, 'a.wav')]);
    const before = await chooseSecondDevice(page, viewer);
    fs.writeFileSync(rig.path('alsa.conf'), `pcm.plugged { type pulse }\n${fs.readFileSync(rig.path('alsa.conf'))}`);
    await page.click('#find-devices');
    await page.locator('#device option', { hasText: 'plugged' }).waitFor({ state: 'attached' });
    assert.match(await page.textContent('#device option:checked'), /^second/);
    assert.notEqual(await page.inputValue('#device'), before);
    await viewer.reaches('playing');
  }));

test('the output, the HRTF set and the volume are remembered', (context) =>
  Rig.with(async (rig) => {
    const settings = rig.path('periphon/viewer.json');
    const words = [rig.field(noise(2), 0, 'a.wav'), '--binaural', 'magls'];
    const chosen = async (viewer) => {
      const { device, ears, chosenEars, volumeDb } = await viewer.get('description');
      return [device, ears[chosenEars], volumeDb];
    };
    fs.copyFileSync(SOFA, rig.path('mine.sofa'));
    const { viewer, page } = await view(rig, words);
    const device = await chooseSecondDevice(page, viewer);
    await page.selectOption('#ears', { label: 'mine' });
    await page.locator('#volume').fill('-17');
    await shows(page, '#volume-value', '-17 dB');
    await stop(viewer);
    const stored = fs.readFileSync(settings, 'utf8');

    await context.test('in the next run, at the same port', async () => {
      const port = new URL(viewer.address).port;
      const next = await startViewer(rig, [...words, '--port', port]);
      assert.deepEqual(await chosen(next), [device, 'mine', -17]);
      assert.match(rig.run(next.spawnfile, ['view', '--no-browser', '--port', port]).stderr, /cannot be opened/);
    });

    await context.test('unless the command line says otherwise, which is not stored', async () => {
      const next = await startViewer(rig, [...words, '--gain', '0', '--device', 'default', '--hrtf', SOFA]);
      assert.deepEqual(await chosen(next), ['default', 'MIT_KEMAR_normal_pinna', 0]);
      await stop(next);
      assert.equal(fs.readFileSync(settings, 'utf8'), stored);
    });

    await context.test('and what has gone is a notice', async () => {
      fs.writeFileSync(settings, JSON.stringify({ version: 1, device: { name: 'USB DAC', system: 'ALSA' }, hrtf: rig.path('gone.sofa'), volume_db: 50 }));
      const next = await startViewer(rig, words);
      assert.deepEqual(await chosen(next), ['', 'MIT KEMAR', 12]);
      assert.match(String((await next.get('now')).notices), /USB DAC.*not there.*gone\.sofa.*last time/);
    });

    await context.test('and a file that is not understood is never replaced', async () => {
      for (const [text, why] of [['{"version": 2, "volume_db": -9}', /later Periphon/], ['{"version": 1, "volume_db": "loud"}', /damaged/], ['{"version": "1"}', /damaged/], ['{"version": 1.5}', /damaged/], ['{"version": true}', /damaged/], ['{"version": 0}', /damaged/], ['[', /damaged/]]) {
        fs.writeFileSync(settings, text);
        const next = await startViewer(rig, words);
        assert.equal((await next.command('volume-by', -3)).volumeDb, -3);
        await stop(next);
        assert.match(next.err, why);
        assert.equal(fs.readFileSync(settings, 'utf8'), text);
      }
    });
  }));
