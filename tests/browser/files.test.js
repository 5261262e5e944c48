// Opening files from the page, the playlist, and choosing how the sound is taken.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { PROGRAM, Rig, SAMPLES, eventually, leftOverRightDb, levelDb } from './support.js';
import { hears, noise, plainFilm, playLooped, shows, startViewer, view } from './viewing.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const TWO_MIXES = `${SAMPLES}/iamf/two-mixes-opus.iamf`;
const button = (page, within, name) => page.locator(within).getByRole('button', { name, exact: true });

test('with no file, the page opens one, and shows names and tags as text', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    fs.mkdirSync(rig.path(MARKUP));
    const sound = rig.field(noise(20), 90, 'a.wav');
    plainFilm(rig, `${MARKUP}/${MARKUP} & 100%41.mp4`, 20, ['-i', sound, '-c:a', 'libopus', '-mapping_family', '255', '-strict', '-2', '-metadata', `title=<b>${MARKUP}`]);
    fs.renameSync(rig.field(noise(20), -90, 'b.wav'), Buffer.from(rig.path('caf\xE9.wav'), 'latin1'));
    fs.writeFileSync(rig.path(`${MARKUP}.wav`), 'no sound');
    const { page } = await view(rig, []);
    assert.equal(await page.isDisabled('#play'), true);

    await button(page, '#entries', `${MARKUP}.wav`).click();
    await shows(page, '#problem', `${MARKUP}.wav: is not an audio file`);
    await button(page, '#entries', `${MARKUP}/`).click();
    await button(page, '#entries', `${MARKUP} & 100%41.mp4`).click();
    await shows(page, '#title', `<b>${MARKUP}`);
    await hears(recording, (ears) => leftOverRightDb(ears) > 5, 'the film');
    await page.waitForFunction(() => document.getElementById('video').currentTime > 0);

    await page.keyboard.press('o');
    await button(page, '#entries', '↑ Up').click();
    await button(page, '#entries', 'caf\uFFFD.wav').click();
    await hears(recording, (ears) => leftOverRightDb(ears) < -5, 'the file whose name is not UTF-8');
    await page.locator('#flat-map').waitFor();
    await page.click('#show-files');
    await button(page, '#playlist', `Remove ${MARKUP} & 100%41.mp4 from the playlist`).click();
    await page.locator('#next').waitFor({ state: 'hidden' });
    assert.equal(await page.locator('img, b').count(), 0);
    assert.deepEqual(page.errors, []);
  }));

test('a folder plays in order, past a file that is broken', () =>
  Rig.with(async (rig) => {
    fs.mkdirSync(rig.path('album'));
    for (const name of ['Take 10', 'take 9', 'take 1']) rig.field(noise(0.6), 0, `album/${name}.wav`);
    for (const name of ['take 2.wav', 'notes.txt', '.hidden.wav']) fs.writeFileSync(rig.path(`album/${name}`), 'no sound');
    const { viewer, page } = await view(rig, ['album']);
    assert.deepEqual((await viewer.get('description')).playlist.map(({ name }) => name), ['take 1.wav', 'take 2.wav', 'take 9.wav', 'Take 10.wav']);
    assert.equal(await page.isDisabled('#previous'), true);
    await page.click('#next');
    await shows(page, '#title', 'take 9');
    await shows(page, '#notices', /take 2\.wav.*skipped/);
    assert.equal((await viewer.get('now')).state, 'paused');
    await page.keyboard.press('p');
    await shows(page, '#title', 'take 1.');
    await page.click('#play');
    await shows(page, '#title', 'Take 10');
    await viewer.reaches('finished');
    await page.click('#loop');
    await page.click('#play');
    await shows(page, '#title', 'take 1.');
    assert.equal(rig.run(PROGRAM, ['view', 'album/notes.txt', 'album/take 2.wav', '--no-browser']).status, 1);
    assert.equal(rig.run(PROGRAM, ['view', 'album', '--audio', 'album/take 1.wav', '--no-browser']).status, 2);
  }));

test('nothing outside the folders is listed, opened or served', () =>
  Rig.with(async (rig) => {
    for (const folder of ['media', 'media/.private', 'media-too', 'other']) fs.mkdirSync(rig.path(folder));
    const outside = plainFilm(rig, 'outside.mp4', 1);
    for (const name of ['media/film.mp4', 'media/then.mp4', 'media/film.txt', 'media/.private/a.mp4', 'media-too/a.mp4', 'other/a.mp4']) fs.copyFileSync(outside, rig.path(name));
    for (const [link, target] of [['out.mp4', outside], ['out', rig.folder], ['text.mp4', 'film.txt'], ['same.mp4', 'film.mp4'], ['out.sofa', '/usr/share/libmysofa/default.sofa']])
      fs.symlinkSync(target, rig.path(`media/${link}`));
    rig.run('mkfifo', ['media/pipe.wav']);
    const viewer = await startViewer(rig, ['media', 'other']);
    const send = (name, value) => fetch(`${viewer.address}command`, { method: 'POST', body: new URLSearchParams({ do: name, value }) });
    const list = (folder) => fetch(`${viewer.address}files?${new URLSearchParams({ folder })}`);
    const names = ({ folders, files }) => [...folders, ...files].map(({ name }) => name);

    assert.deepEqual(names(await viewer.get('files')), ['media', 'other']);
    assert.deepEqual(names(await (await list(rig.path('media'))).json()), ['film.mp4', 'same.mp4', 'then.mp4']);
    for (const [folder, wanted] of [['media', true], ['other', false]]) assert.equal((await (await list(rig.path(folder))).json()).linksLeftOut, wanted);
    assert.deepEqual((await viewer.get('description')).ears, ['MIT KEMAR']);
    for (const folder of ['..', '/', rig.folder, 'out', 'out/media-too', '.private', '../media-too', '%2e%2e', 'film.mp4', 'missing']) assert.equal((await list(folder)).status, 403, folder);
    for (const file of [outside, '../outside.mp4', '%2e%2e/outside.mp4', 'out.mp4', 'out/outside.mp4', '../media-too/a.mp4', 'film.txt', 'text.mp4', '.private/a.mp4', 'film.mp4\0.mp4', 'pipe.wav', '-', '.']) {
      for (const name of ['open', 'sound-file']) assert.equal((await send(name, file)).status, 403, `${name} ${file}`);
    }
    for (const file of ['same.mp4', rig.path('other/a.mp4'), 'film.mp4']) assert.equal((await send('open', file)).status, 200, file);

    // Nor when a link takes the place of a file that was allowed.
    assert.equal((await fetch(`${viewer.address}video`)).status, 200);
    for (const name of ['media/film.mp4', 'media/then.mp4']) {
      fs.rmSync(rig.path(name));
      fs.symlinkSync(outside, rig.path(name));
    }
    assert.equal((await fetch(`${viewer.address}video`)).status, 403);
    assert.equal((await send('item', 2)).status, 403);
  }));

test('a film whose channels cannot be guessed is silent only until the page is told what they are', () =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const seven = ['-f', 'lavfi', '-i', noise(20), '-af', 'pan=7c|c0=c0|c2=c0', '-c:a', 'pcm_s16le'];
    const { page } = await playLooped(rig, [plainFilm(rig, 'film.mkv', 20, seven)], { width: 400, height: 700 });
    await shows(page, '#notices', 'plays in silence');
    await page.click('#change-sound');
    await page.selectOption('#input-format', 'fuma');
    await hears(recording, (ears) => leftOverRightDb(ears) > 3, 'the source on the left');
    await page.click('#close-settings');
    await page.locator('#notices', { hasText: 'plays in silence' }).waitFor({ state: 'detached' });
    assert.equal(await page.isVisible('#settings'), false);
  }));

test('the page chooses how the sound is taken', (context) =>
  Rig.with(async (rig) => {
    const recording = await rig.record();
    const [left, right] = [rig.field(noise(60), 90, 'left.wav'), rig.field(noise(60), -90, 'right.wav')];
    const film = plainFilm(rig, 'film.mkv', 60, ['-i', left, '-i', right, '-map', '0', '-map', '1', '-map', '2', '-c:a', 'pcm_s16le']);
    const { viewer, page } = await playLooped(rig, [film, '--binaural', 'magls'], { width: 900, height: 700 });
    await page.click('#map');
    await viewer.command('seek', 10);
    await page.click('#change-sound');
    const levelNow = async () => levelDb((await recording.next(0.5))[0]);

    await context.test('the track, from where it was', async () => {
      await shows(page, '#loudest', /at 90° left$/);
      await page.selectOption('#track', '2');
      await hears(recording, (ears) => leftOverRightDb(ears) < -5, 'the second track');
      await shows(page, '#time', /^0:1\d/);
    });

    await context.test('the input format', async () => {
      // FuMa has the front where ambiX has the left.
      await page.selectOption('#input-format', 'fuma');
      await shows(page, '#loudest', /straight behind$/);
      await shows(page, '#format', 'Order 1 ambisonics, FuMa');
      await shows(page, '#evidence', 'your choice');
    });

    await context.test('a separate file', async () => {
      await page.click('#choose-sound');
      await button(page, '#entries', 'left.wav').click();
      await shows(page, '#format', 'ambiX, from left.wav');
      await shows(page, '#loudest', /at 90° left$/);
      await page.click('#show-settings');
    });

    await context.test('the upmix', async () => {
      const widthInCells = async () => (await viewer.get('sound-map')).shares.filter((share) => share > 128).length;
      const before = await widthInCells();
      await page.click('#upmix');
      await eventually(async () => (await viewer.get('sound-map')).levelDb > -30 && (await widthInCells()) < before / 2, 'a narrower source');
    });

    await context.test('focus and DRC', async () => {
      const plain = await levelNow();
      await page.locator('#focus').fill('-30');
      await hears(recording, ([ear]) => levelDb(ear) < plain - 12, 'the focus');
      await page.locator('#focus').fill('0');
      await hears(recording, ([ear]) => Math.abs(levelDb(ear) - plain) < 1, 'no focus');
      await page.selectOption('#drc', 'noisy');
      await hears(recording, ([ear]) => levelDb(ear) < plain - 2, 'the compression');
      await page.selectOption('#drc', '');
      assert.equal(await page.isDisabled('#loudness'), true);
    });

    await context.test('the loudness', async () => {
      // It says that it is 10 dB under -23 LUFS.
      assert.equal(rig.run(PROGRAM, ['encode', left, '--duration', '20', '--tag', 'R128_TRACK_GAIN=2560', '-o', 'tagged.opus']).status, 0);
      await viewer.command('open', 'tagged.opus');
      await shows(page, '#time', '0:01 / 0:20');
      const plain = await levelNow();
      await page.selectOption('#loudness', '-31');
      await hears(recording, ([ear]) => Math.abs(levelDb(ear) - plain - 2) < 0.5, 'the new loudness');
    });

    await context.test('an IAMF mix', { skip: !fs.existsSync(TWO_MIXES) }, async () => {
      fs.copyFileSync(TWO_MIXES, rig.path('mixes.iamf'));
      const { sound } = await viewer.command('open', 'mixes.iamf');
      const other = sound.mixes.find(({ name }) => !name.includes('playing'));
      await page.selectOption('#mix', other.value);
      await page.locator('#mix option:checked', { hasText: `${other.name} (playing)` }).waitFor({ state: 'attached' });
    });
    assert.deepEqual(page.errors, []);
  }));
