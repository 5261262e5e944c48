// Ways in which people or conditions could be mixed up, or work be lost.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import test from 'node:test';
import { RUN, listen, openTest, report, saved, toneIn, withoutPage, writePlan } from './listening.js';
import { makeGltf } from './scenes.js';
import { RATE, Rig, eventually, post, sleep } from './support.js';

const codes = (rig) => report(rig).listeners.map(({ listener }) => listener);

test('the code is on every page, and the next person can always take over', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { version: 2, method: 'abx', training: 0, consent: 'May we?', familiarisation: true, rests: { every_trials: 1, seconds: 0 } });
    const { server, page, heading, click, press, hear, giveCode, passEarCheck, passTrackerCheck } = await openTest(rig);
    const secondTab = await rig.open(server.address);
    const shows = async (name) => {
      await heading(name);
      assert.equal(await page.locator('#listener').innerText(), 'Listener Éva <b>', name);
      assert.ok(await page.getByRole('button', { name: 'Hand over' }).isVisible(), name);
    };
    const handOver = async () => {
      await page.getByRole('button', { name: 'Hand over' }).click();
      await heading('Welcome');
      assert.ok(await page.locator('#who').isHidden());
    };
    await giveCode('Éva <b>');
    await shows('Consent');
    await click('I agree');
    await shows('Left and right');
    await passEarCheck();
    await shows('Level');
    await click('Continue');
    await shows('Head tracker');
    await passTrackerCheck();
    for (const name of ['Get to know', 'Rest']) {
      await shows(name);
      await click('Continue');
      await shows('Trial');
      await press('a', 'b', 'x', '1', 'n');
    }
    await shows('Last questions');
    await page.getByLabel('Remarks?').fill('Mine alone');
    await handOver();

    // The next person gets nothing of hers, and a code that they take back leaves no trace.
    await giveCode('S2');
    await click('I agree');
    await heading('Left and right');
    await handOver();
    await giveCode('S3');
    await click('I agree');
    await passEarCheck();
    await click('Continue');
    await passTrackerCheck();
    await click('Continue');
    await heading('Trial 1 of 2');
    await secondTab.getByText('Listener S3').waitFor();
    await press('a');
    assert.notEqual(toneIn((await hear())[0]), 'silence');
    await handOver();
    assert.equal(toneIn((await hear())[0]), 'silence');
    await secondTab.getByRole('heading', { name: 'Welcome' }).waitFor();

    await giveCode(' e\u0301VA<B>');
    await shows('Last questions');
    assert.equal(await page.getByLabel('Remarks?').inputValue(), '');
    await page.getByLabel('Age?').selectOption('Old');
    await click('Finish');
    await shows('Thank you');
    assert.deepEqual(report(rig).listeners, [{ listener: 'Éva <b>', dropped: '' }]);
    assert.deepEqual(page.errors, []);
  }));

test('a reload keeps the answer so far, and leaving stops the sound and the clocks', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'mushra', training: 0 }, ['secret-low']);
    const { server, page, heading, problem, click, press, hear, listenTo, sitDown } = await openTest(rig, { tracked: false });
    const silent = () => eventually(async () => toneIn((await hear())[0]) === 'silence', 'silence', 3);
    const started = Date.now();
    await sitDown();
    await heading('Trial 1 of 1');
    for (const [key, grade] of [['a', 'End'], ['b', 'Home'], ['c', 'PageUp']]) await listenTo(key).then(() => press(grade));
    await page.getByLabel('Comment').fill('Hiss in <A>');
    await page.reload();
    await heading('Trial 1 of 1');
    assert.deepEqual(await page.locator('.column output').allInnerTexts(), ['100', '0', '10', '–']);
    assert.equal(await page.getByLabel('Comment').inputValue(), 'Hiss in <A>');
    await silent();

    assert.notEqual(await listenTo('d'), 'silence');
    await press('Home', 'n');
    await problem('Not yet played: Reference.');
    await press('r');
    await page.goto('about:blank');
    await silent();
    await sleep(2500);
    await page.goto(server.address);
    await heading('Trial 1 of 1');

    // Another tab comes to the front.
    assert.notEqual(await listenTo('d'), 'silence');
    const setHidden = (hidden) => page.evaluate((value) => (Object.defineProperty(document, 'hidden', { value, configurable: true }), document.dispatchEvent(new Event('visibilitychange'))), hidden);
    await setHidden(true);
    await silent();
    await setHidden(false);
    await page.locator('.play[aria-pressed=true]').waitFor({ state: 'detached' });

    // A browser that crashes says no goodbye.
    assert.notEqual(await listenTo('d'), 'silence');
    await page.evaluate(() => (document.onvisibilitychange = null));
    await page.goto('about:blank');
    await silent();
    await sleep(2500);
    await page.goto(server.address);
    await click('Confirm');
    await heading('Last questions');
    const { grades, comment, log } = saved(rig, 'trial-001');
    assert.deepEqual([grades, comment], [[100, 0, 10, 0], 'Hiss in <A>']);
    assert.ok(log.listening_seconds[0] < 2 && log.seconds < (Date.now() - started) / 1000 - 5, JSON.stringify(log));

    await page.getByLabel('Remarks?').fill('Tiring');
    await page.reload();
    assert.equal(await page.getByLabel('Remarks?').inputValue(), 'Tiring');
  }));

test('Space stops the sound after an ABX answer, and the export has the answer and X', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'abx', training: 0, repetitions: 2, questionnaire: [] }, ['secret-low']);
    const { page, heading, problem, click, listenTo, sitDown, finish } = await openTest(rig, { tracked: false });
    await sitDown();
    const wanted = [];
    for (const [index, answer] of ['B', 'A'].entries()) {
      await heading(`Trial ${index + 1} of 2`);
      const a = await listenTo('a');
      await page.getByLabel(`X is ${answer}`).click();
      assert.equal(await listenTo('Space'), 'silence');
      assert.equal(await listenTo('Space'), a);
      await click('Confirm');
      await problem('Not yet played: B, X.');
      assert.equal(await listenTo('Space'), 'silence');
      await listenTo('b');
      const x = await listenTo('x');
      wanted.push(`${x === a ? 'A' : 'B'},"${x}",${answer}`);
      await click('Confirm');
    }
    await finish();
    listen(rig, 'export', 'plan.json');
    const rows = fs.readFileSync(rig.path('plan-results/grades.csv'), 'utf8').trim().split('\r\n');
    assert.deepEqual(rows.map((row) => row.split(',').slice(-3).join()), ['x,x_condition,answer', ...wanted]);
  }));

test('codes, the checks and the level', (context) =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'abx', training: 0, repetitions: 20 });
    const server = await rig.serve(RUN);

    await context.test('codes that differ only in case, Unicode form or spaces are one', async () => {
      const groups = [
        ['Zoë 1', 'ZOE\u03081', ' zoë\u00a0１', 'zo\u200bë\u3000 1'],
        ['Οδυσσεύς', 'ΟΔΥΣΣΕΎΣ'],
        ['Женя', 'жЕНЯ'],
        ['Straße', 'STRASSE'],
        ['Işık', 'IŞIK'],
        ['İpek', 'ipek'],
        ['Zoe 1'],
      ];
      for (const group of groups) {
        for (const [index, code] of group.entries()) {
          const listener = await withoutPage(server, code);
          assert.deepEqual([listener.page().listener, listener.number()], [group[0], index + 1]);
          await listener.answer('');
        }
      }
      assert.deepEqual(codes(rig), groups.map(([first]) => first));
      await assert.rejects(withoutPage(server, '\u00a0\u200b'), /Give a short name/);
    });

    await context.test('the ear check takes no answer unheard, and a miss teaches nothing', async () => {
      const now = async () => (await fetch(`${server.address}page`)).json();
      const send = async (fields) => post(`${server.address}command`, { turn: (await now()).turn, ...fields });
      const rightAtFirst = [];
      while (rightAtFirst.length < 30) {
        await send({ do: 'leave' });
        await send({ do: 'next', listener: 'Guesser' });
        const guess = async (side) => (await send({ do: 'play', button: 0 }), send({ do: 'next', side }).then(() => true, () => false));
        await assert.rejects(send({ do: 'next', side: 'left' }), /Play the sound first/);
        if (await guess('left')) continue;
        assert.deepEqual([(await now()).earsLeft, (await now()).earsCount], [4, 4]);
        await assert.rejects(send({ do: 'next', side: 'right' }), /Play the sound first/);
        rightAtFirst.push(await guess('right'));
      }
      assert.deepEqual(new Set(rightAtFirst), new Set([true, false]));
      assert.match(server.err, /Guesser: named the wrong ear/);
      assert.ok(!codes(rig).includes('Guesser'));
    });

    await context.test('a resumed listener keeps their level', async () => {
      await (await withoutPage(server, 'Loud', { levelDb: -20 })).answer('');
      const again = await withoutPage(server, 'Loud', { levelDb: -5 });
      assert.deepEqual([...again.pages], ['ears']);
      await assert.rejects(again.send({ do: 'level', value: -5 }));
      assert.deepEqual(['sitting-001', 'sitting-002'].map((name) => saved(rig, name, 8).level_db), [-20, -20]);
    });

    await context.test('the same port can be used again at once', async () => {
      const port = new URL(server.address).port;
      server.kill('SIGINT');
      await server.ended;
      assert.equal(new URL((await rig.serve([...RUN, '--port', port])).address).port, port);
    });
  }));

test('a change to the task is refused and named, also by report and export', () =>
  Rig.with(async (rig) => {
    const voice = (hz) => makeGltf(rig, 'scene.gltf', `sine=${hz}:r=${RATE}:d=1`, {});
    voice(700);
    const base = { version: 2, method: 'mushra', instructions: 'Judge the timbre.', items: [{ name: 'Room', reference: 'scene.gltf' }], conditions: [{ name: 'Low', order: 1 }] };
    writePlan(rig, base);
    const server = await rig.serve(RUN);
    await (await withoutPage(server, 'Quitter')).answer('', null, [100, 1, 2, 3]);
    const stayer = await withoutPage(server, 'Stayer');
    for (const comment of ['', '']) await stayer.answer(comment, null, [100, 100, 100, 100]);
    const { task, page_text: text } = saved(rig, 'sitting-001');
    assert.equal(task.instructions, 'Judge the timbre.');
    assert.match(task['questionnaire 01'], /Age\?.*Young.*Old/);
    assert.equal(task['media of Room: reference: source.wav'], `SHA-256 ${createHash('sha256').update(fs.readFileSync(rig.path('source.wav'))).digest('hex')}`);
    assert.match(text.mushra_task, /^Grade each sound/);

    const exported = listen(rig, 'export', 'plan.json', '--webmushra');
    assert.match(exported.stderr, /left out those who did not finish: Quitter/);
    assert.doesNotMatch(exported.stderr, /warning/);
    assert.deepEqual(new Set(fs.readFileSync(rig.path('plan-results/mushra.csv'), 'utf8').match(/Quitter|Stayer/g)), new Set(['Stayer']));

    const named = (change) => {
      for (const words of [['check'], ['run', '--no-browser'], ['report'], ['export']]) {
        const { status, stderr } = listen(rig, ...words, 'plan.json');
        assert.equal(status, ['check', 'run'].includes(words[0]) ? 1 : 0, stderr);
        assert.match(stderr, change);
        assert.match(stderr, /undo the change.*--results another folder/);
      }
      assert.match(report(rig).warnings.join(), change);
      assert.match(listen(rig, 'report', 'plan-results').stderr, change);
      assert.match(fs.readFileSync(rig.path('plan-results/report.html'), 'utf8').replaceAll('&#34;', '"'), change);
    };
    fs.writeFileSync(rig.path('words.json'), '{"mushra_5": "Perfect"}');
    for (const [settings, change] of [
      [{ instructions: 'Judge the direction.' }, /instructions: was "Judge the timbre.", and is now "Judge the direction."/],
      [{ title: 'Other' }, /title: was .*Tones.*, and is now "Other"/],
      [{ training: 0 }, /training: was "1", and is now "0"/],
      [{ repetitions: 2 }, /repetitions: was "1", and is now "2"/],
      [{ questionnaire: [{ name: 'age', question: 'Age?', choices: ['Young', 'Older'] }] }, /questionnaire 01: was .*Older.*questionnaire 02: was .*is gone/],
      [{ text: 'words.json' }, /text mushra_5: is new/],
      [{ consent: 'May we?' }, /consent: is new/],
      [{ level: { gain_db: -20 } }, /level: is new/],
      [{ conditions: [{ name: 'Low', order: 1, gain_db: -1 }] }, /condition Low: was .*gain -1 dB/],
    ]) {
      writePlan(rig, { ...base, ...settings });
      named(change);
    }
    writePlan(rig, { ...base, listeners: [{ code: 'Newcomer' }] });
    assert.equal(listen(rig, 'check', 'plan.json').status, 0);
    voice(701);
    named(/media of Room: reference: source.wav: was "SHA-256/);
  }));

test('names in either Unicode form, a head-locked condition, and too many subfolders', () =>
  Rig.with(async (rig) => {
    fs.mkdirSync(rig.path('So\u0301n'));
    rig.field(`anoisesrc=r=${RATE}:d=1:a=0.1:seed=1`, 30, 'So\u0301n/café.wav');
    rig.ffmpeg(['-f', 'lavfi', '-i', `anoisesrc=r=${RATE}:d=1:a=0.1:seed=1`, '-ac', '2'], 'stereo.wav');
    writePlan(rig, { method: 'abx', items: [{ name: 'Café', reference: 'Són/cafe\u0301.wav', files: { Stereo: 'stereo.wav' } }], conditions: [{ name: 'Stereo' }, { name: 'Still', tracking: false }] });
    const { status, stderr } = listen(rig, 'check', 'plan.json');
    assert.equal(status, 0, stderr);
    assert.match(stderr, /warning: Café: Stereo: is head-locked, and the reference follows head turns/);
    assert.doesNotMatch(stderr, /Still/);

    for (let number = 0; number < 10; ++number) {
      fs.mkdirSync(rig.path(`So\u0301n/codec ${number}`));
      fs.copyFileSync(rig.path('stereo.wav'), rig.path(`So\u0301n/codec ${number}/cafe\u0301.wav`));
    }
    assert.match(listen(rig, 'init', 'So\u0301n').stderr, /has 10 subfolders of conditions, and this test can have at most 9; move some/);
    assert.ok(!fs.existsSync(rig.path('So\u0301n/plan.json')));
    assert.match(listen(rig, 'init', 'So\u0301n', '--method', 'rating').stderr, /items: 1, conditions: 10/);
  }));
