// What a plan can ask for beside its method.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { RUN, listen, openTest, report, saved, withoutPage, writePlan } from './listening.js';
import { PROGRAM, RATE, Rig, eventually, levelDb, sleep } from './support.js';

const near = (value, wanted, tolerance) => assert.ok(Math.abs(value - wanted) <= tolerance, `${value} is not ${wanted}`);
const conditionOf = ({ signals }) => signals.find((name) => name !== 'reference');

test('consent, familiarisation, rests, anchors, a gain, a locked level and own headphones', () =>
  Rig.with(async (rig) => {
    fs.writeFileSync(rig.path('quiet.txt'), 'Preamp: -10 dB\n');
    fs.writeFileSync(rig.path('broken.sofa'), 'not a SOFA file');
    fs.copyFileSync('/usr/share/libmysofa/default.sofa', rig.path('own.sofa'));
    const plan = {
      version: 2,
      method: 'mushra',
      consent: 'We keep your grades under a code.\nYou may stop at any time.',
      familiarisation: true,
      rests: { every_trials: 1, seconds: 2 },
      repetitions: 2,
      level: { gain_db: -15, measured_db_spl: 68 },
      listeners: [{ code: 'Plain' }, { code: 'Own', hrtf: 'own.sofa', headphones: 'quiet.txt' }, { code: 'Broken', hrtf: 'broken.sofa' }],
      items: [{ name: 'secret-item', reference: 'reference.wav' }, ...['secret-low', 'secret-high'].map((name) => ({ name, reference: `${name}.wav`, training_only: true }))],
      training: 1,
      anchors: [{ name: 'secret-faint', gain_db: -20, mid: true }],
      conditions: [{ name: 'secret-soft', gain_db: -6 }],
      questionnaire: [],
    };
    writePlan(rig, plan);
    assert.match(listen(rig, 'check', 'plan.json').stderr, /listener Broken: .*broken.sofa/);
    const { server, page, photograph, heading, problem, click, press, hear, listenTo, giveCode, passEarCheck, finish } = await openTest(rig, { tracked: false });
    await giveCode('Stranger');
    await problem('not on the list');
    await giveCode('broken');
    await problem('cannot start for this code');
    await eventually(() => /broken.sofa/.test(server.err), 'the notice');
    await giveCode('plain');
    await heading('Consent');
    await photograph('consent');
    await click('I do not agree');
    await heading('Welcome');
    assert.deepEqual(fs.readdirSync(rig.path('plan-results')), []);

    const referenceDb = {};
    for (const [index, code] of ['Plain', 'Own'].entries()) {
      await giveCode(code);
      await click('I agree');
      await passEarCheck();
      await heading('Get to know the sounds');
      for (const [example, tone] of ['secret-low', 'secret-high'].entries()) {
        const drawnBefore = await page.getByRole('heading', { name: 'Get to know the sounds' }).elementHandle();
        await click(`Example ${example + 1}`);
        // The first example is marked as chosen already, and drawing the page again moves the focus.
        await drawnBefore.waitForElementState('hidden');
        await page.locator('[aria-pressed=true]', { hasText: `Example ${example + 1}` }).waitFor();
        await page.getByRole('button', { name: 'Reference' }).focus();
        assert.equal(await listenTo('Enter'), tone);
      }
      await photograph('familiarisation');
      await click('Continue');
      for (const [trial, name] of ['Training 1 of 1', 'Trial 1 of 2', 'Trial 2 of 2'].entries()) {
        if (trial === 2) {
          await heading('Rest');
          await page.getByText(/go on in [12] s/).waitFor();
          await photograph('rest');
          await click('Continue');
        }
        await heading(name);
        assert.equal((await listenTo('r')) === 'reference', trial > 0, 'training has items of its own');
        referenceDb[code] = levelDb((await hear())[0]);
        const { signals } = saved(rig, 'start', index + 1).trials[trial];
        for (const button of [1, 2, 3]) {
          await press('rabc'[button]);
          const db = levelDb((await hear())[0]) - referenceDb[code];
          near(db, { reference: 0, 'secret-soft': -6, 'secret-faint': -20 }[signals[button]], 0.3);
          await press(signals[button] === 'reference' ? 'End' : 'Home');
        }
        await press('n');
      }
      if (code === 'Plain') await click('Next listener');
    }
    const { by_item: byItem, method_paragraph: method } = await finish();
    near(referenceDb.Own - referenceDb.Plain, -10, 0.3);
    assert.deepEqual(new Set(byItem.map(({ group }) => group)), new Set(['secret-item']));
    assert.ok(saved(rig, 'start').consented && saved(rig, 'trial-001').familiarisation_seconds > 0.5 && saved(rig, 'trial-003').rest_seconds >= 2);
    assert.deepEqual(['level_db', 'hrtf', 'headphones'].map((key) => saved(rig, 'sitting-001', 2)[key]), [-15, 'own.sofa', 'quiet.txt']);
    for (const fact of ['2 simulated listeners', 'giving consent', '1 anchor: secret-faint', 'familiarisation', '2 s every 1 trial', 'individual HRTF set for 1 listener', '68 dB SPL', 'not tracked'])
      assert.ok(method.includes(fact), `${fact} in ${method}`);

    fs.writeFileSync(rig.path('quiet.txt'), 'Preamp: -9 dB\n');
    assert.match(report(rig).warnings.join(), /listener Own: the SHA-256 of the headphone filter: was/);
  }));

test('a hand-over sheds neither a rest nor a play, and the method says what was done', () =>
  Rig.with(async (rig) => {
    fs.copyFileSync('/usr/share/libmysofa/default.sofa', rig.path('own.sofa'));
    const plan = {
      version: 2,
      method: 'localisation',
      localisation: { plays: 1 },
      rests: { every_trials: 1, seconds: 100 },
      level: { gain_db: -15 },
      listeners: [{ code: 'S1', hrtf: 'own.sofa' }],
      items: [{ name: 'Tone', reference: 'reference.wav', direction: [90, 0] }],
      training: 0,
      conditions: [{ name: 'Generic', hrtf: 'built-in' }],
      questionnaire: [],
    };
    writePlan(rig, plan);
    // This listener's own set happens to be the built-in one, but another's need not be.
    assert.deepEqual(listen(rig, 'check', 'plan.json').stderr.match(/warning: .*(?=: is the same)/g), ['warning: listener S1: Tone: Generic']);
    const { server, page, heading, press, giveCode, passEarCheck } = await openTest(rig, { tracked: false });
    const sitDown = async () => (await giveCode('S1'), passEarCheck());
    const comeBack = async () => {
      await page.getByRole('button', { name: 'Hand over' }).click();
      await heading('Welcome');
      await sitDown();
    };
    await sitDown();
    await heading('Trial 1 of 2');
    await page.locator('.globe').first().click({ position: { x: 60, y: 120 } });
    await press('a');
    await page.getByText('Plays left: 0').waitFor();
    await page.locator('.play[aria-pressed=false]').waitFor();
    await press('n');
    await heading('Rest');
    await comeBack();
    await heading('Rest');
    server.kill();
    await server.exited;

    const again = await openTest(rig, { tracked: false });
    await again.giveCode('S1');
    await again.passEarCheck();
    await again.heading('Trial 2 of 2');
    await again.press('a');
    await again.page.getByText('Plays left: 0').waitFor();
    await again.page.getByRole('button', { name: 'Hand over' }).click();
    await again.giveCode('S1');
    await again.passEarCheck();
    await again.heading('Trial 2 of 2');
    await again.press('a');
    await again.problem('cannot be played again');

    const { method_paragraph: method } = report(rig);
    assert.match(method, /Generic \(.*the HRTF set MIT KEMAR, for every listener\)/);
    assert.doesNotMatch(method, /rested/);
    writePlan(rig, { ...plan, level: { gain_db: -15, measured_db_spl: 70 } });
    assert.match(report(rig).warnings.join(), /measured_db_spl of 70 was added after the last sitting/);
  }));

test('training has each of its items before it repeats one', () =>
  Rig.with(async (rig) => {
    const practice = ['one', 'two', 'three'].map((name) => ({ name, reference: 'reference.wav', training_only: true }));
    writePlan(rig, { version: 2, method: 'abx', order: 'listed', items: [{ name: 'Tone', reference: 'reference.wav' }, ...practice], conditions: [-3, -6].map((db) => ({ name: `${db}`, gain_db: db })) });
    await withoutPage(await rig.serve(RUN));
    assert.deepEqual(saved(rig, 'start').trials.filter(({ training }) => training).map(({ item }) => item), ['one', 'two', 'three']);
  }));

test('the calibration noise is at the level that it states', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { version: 2, method: 'abx', level: { gain_db: -7 } });
    const recording = await rig.record();
    const program = rig.start(PROGRAM, ['listen', 'calibrate', 'plan.json']);
    await eventually(() => /"gain_db": -7, "measured_db_spl"/.test(program.out), () => program.err);
    await sleep(500);
    for (const ear of await recording.next(3)) near(levelDb(ear), -23 - 7, 0.3);
    writePlan(rig, { version: 2, method: 'abx', level: { gain_db: 12 }, conditions: [{ name: 'Loud', gain_db: 20 }], items: [{ name: 'Tone', reference: 'reference.wav' }] });
    assert.match(listen(rig, 'check', 'plan.json').stderr, /the level could clip; lower its "gain_db" to -?\d+ or less/);
  }));

test('every word that a listener sees can be replaced', () =>
  Rig.with(async (rig) => {
    listen(rig, 'text');
    const english = JSON.parse(fs.readFileSync(rig.path('text.json')));
    const inGreek = (words) => words.replace(/\{[a-z]+\}|[a-z]/gi, (part) => (part.length > 1 ? part : String.fromCharCode(0x3b1 + (part.charCodeAt(0) % 17))));
    const greek = Object.fromEntries(Object.entries(english).map(([key, words]) => [key, key === 'version' ? words : inGreek(words)]));
    fs.writeFileSync(rig.path('text.json'), JSON.stringify({ ...greek, language: 'el', direction: 'rtl' }));
    writePlan(rig, { version: 2, method: 'mushra', text: 'text.json', title: 'Δοκιμή', consent: 'Ναι;', familiarisation: true, questionnaire: [{ name: 'q', question: 'Τι;', required: true }] }, ['secret-low']);
    assert.doesNotMatch(listen(rig, 'check', 'plan.json').stderr, /English/);
    const { page, tracker, photograph, heading, problem, click, press, giveCode, passEarCheck } = await openTest(rig);
    const at = async (key) => {
      await heading(greek[key].split('{')[0]);
      const labels = await page.evaluate(() => [...document.querySelectorAll('[aria-label], [placeholder]')].map((one) => `${one.ariaLabel} ${one.placeholder ?? ''}`).join(' '));
      assert.doesNotMatch(`${await page.locator('body').innerText()} ${labels}`, /[a-z]{2}/i);
    };
    await click(greek.welcome_begin);
    await problem(greek.problem_code);
    await at('welcome_heading');
    assert.deepEqual(await page.evaluate(() => [document.documentElement.lang, document.dir]), ['el', 'rtl']);
    await giveCode('Α1');
    await at('consent_heading');
    await click(greek.consent_agree);
    await at('ears_heading');
    const [left, right] = await Promise.all([greek.left, greek.right].map((name) => page.getByRole('button', { name, exact: true }).boundingBox()));
    assert.ok(left.x < right.x);
    await passEarCheck();
    await at('level_heading');
    await click(greek.continue);
    await at('tracker_heading');
    await press('z');
    for (const yaw of [0, 50, -50]) await ((tracker.yaw = yaw), sleep(500));
    await click(greek.tracker_start);
    await at('familiarisation_heading');
    await click(greek.continue);
    for (const key of ['training_heading', 'trial_heading']) {
      await heading(greek[key].split('{')[0]);
      for (const letter of 'abcd') await press(letter, 'End');
      await press('n');
      await problem(greek.reference);
      await at(key);
      await photograph('translated');
      // A Greek keyboard's R.
      await page.evaluate(() => document.dispatchEvent(new KeyboardEvent('keydown', { key: 'ρ', code: 'KeyR' })));
      await press('n');
    }
    await click(greek.questionnaire_finish);
    await problem('Τι;');
    await at('questionnaire_heading');
    await page.getByLabel('Τι;').fill('Όχι');
    await click(greek.questionnaire_finish);
    await at('done_heading');
    assert.equal(saved(rig, 'sitting-001').page_text.mushra_task, greek.mushra_task);
    assert.deepEqual(page.errors, []);
  }));

test('a Latin square balances places and neighbours, and makes up for a listener who left', () =>
  Rig.with(async (rig) => {
    rig.field(`sine=500:r=${RATE}:d=0.6`, 0, 'short.wav');
    for (const [count, rows] of [[3, 6], [4, 4]]) {
      const conditions = Array.from({ length: count }, (_, index) => ({ name: `c${index}`, gain_db: -1 - index }));
      writePlan(rig, { version: 2, method: 'abx', order: 'latin', training: 0, conditions, items: ['a', 'b'].map((name) => ({ name, reference: 'short.wav' })), questionnaire: [] });
      fs.rmSync(rig.path('plan-results'), { recursive: true, force: true });
      assert.match(listen(rig, 'check', 'plan.json').stdout, new RegExp(`multiple of ${rows} listeners`));
      const server = await rig.serve(RUN);
      await (await withoutPage(server, 'Left early')).answer('');
      const [places, neighbours] = [{}, {}];
      for (let number = 2; number < rows + 2; ++number) {
        const listener = await withoutPage(server, `S${number}`);
        while (listener.page().page === 'trial') await listener.answer('');
        const order = saved(rig, 'start', number).trials.map(conditionOf);
        const blocks = order.filter((_, index) => index % 2 === 0);
        assert.deepEqual(order, blocks.flatMap((name) => [name, name]));
        blocks.forEach((name, place) => {
          places[name + place] = 1 + (places[name + place] ?? 0);
          if (place > 0) neighbours[blocks[place - 1] + name] = 1 + (neighbours[blocks[place - 1] + name] ?? 0);
        });
      }
      assert.deepEqual(Object.values(places), Array(count * count).fill(rows / count));
      assert.deepEqual(Object.values(neighbours), Array(count * (count - 1)).fill(rows / count));
      server.kill();
    }
  }));

test('a fixed seed gives each code the same order in every run', () =>
  Rig.with(async (rig) => {
    const orders = [];
    for (const [seed, code] of [[7, 'S1'], [7, 's 1'], [7, 'S2'], [8, 'S1']]) {
      writePlan(rig, { version: 2, method: 'abx', seed, repetitions: 20 });
      fs.rmSync(rig.path('plan-results'), { recursive: true, force: true });
      const server = await rig.serve(RUN);
      await withoutPage(server, code);
      orders.push(JSON.stringify(saved(rig, 'start').trials));
      server.kill();
    }
    assert.deepEqual(orders.map((order) => orders.indexOf(order)), [0, 0, 2, 3]);
  }));
