// MUSHRA, BS.1116 and ABX from end to end, and what a kill or a full disk does.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import test from 'node:test';
import { RUN, TONES, means, openTest, saved, withoutPage, writePlan } from './listening.js';
import { PROGRAM, RATE, Rig, eventually, leftOverRightDb, levelDb, sleep } from './support.js';

/** How far a switch between two tones is from a raised cosine down to nothing and up again. */
function fadeError(signal, hzBefore, hzAfter, fadeFrames) {
  const amplitude = (frame, hz) => Math.sqrt(Math.abs(signal[frame] ** 2 - signal[frame - 1] * signal[frame + 1])) / Math.sin((2 * Math.PI * hz) / RATE);
  let middle = 2 * fadeFrames;
  for (let frame = middle; frame < signal.length - 2 * fadeFrames; ++frame) if (amplitude(frame, hzBefore) < amplitude(middle, hzBefore)) middle = frame;
  const errors = [-1.5, -1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.5].map((progress) => {
    const [hz, side] = progress < 0 ? [hzBefore, -1] : [hzAfter, 1];
    const gain = amplitude(middle + progress * fadeFrames, hz) / amplitude(middle + side * 1.9 * fadeFrames, hz);
    return Math.abs(gain - Math.sin((Math.PI / 2) * Math.min(1, Math.abs(progress))) ** 2);
  });
  return Math.max(...errors);
}

/** A simulated listener, at the keyboard. */
async function sitDown(rig) {
  const booth = await openTest(rig);
  const { recording, tracker, page, photograph, heading, problem, press, hear, listenTo, earKeys, passEarCheck, finish } = booth;
  await heading('Welcome');
  await photograph('welcome');
  assert.equal(await page.textContent('#title'), '<i>Tones</i>');
  await press('S', '1', 'Enter');
  await heading('Left and right, 1 of 3');
  await press((await earKeys())[1]);
  await problem('right way round');
  await heading('Left and right, 1 of 4');
  await photograph('ears');
  await passEarCheck(4);
  await heading('Level');
  await press('Space');
  const before = levelDb((await hear())[0]);
  await press('Tab', 'Tab', 'ArrowRight', 'ArrowRight', 'ArrowRight');
  await eventually(async () => Math.abs(levelDb((await hear())[0]) - before - 3) < 0.3, 'the level');
  await photograph('level');
  await press('Tab', 'Enter');
  await heading('Head tracker');
  tracker.yaw = 100;
  await sleep(300);
  await press('z');
  await page.getByText('Now turn to the left').waitFor();
  tracker.yaw = 50;
  await page.getByText('That was a turn to the right').waitFor();
  tracker.yaw = 100;
  await sleep(300);
  await press('z');
  for (const [words, yaw] of [['Now turn to the left', 150], ['Now turn to the right', 50], ['tracker works', 100]]) {
    await page.getByText(words).waitFor();
    tracker.yaw = yaw;
  }
  await photograph('tracker');
  await page.getByRole('button', { name: 'Start the test' }).press('Enter');

  const checkSwitch = (from, to, fadeSeconds) =>
    eventually(async () => {
      const hzBefore = TONES[await listenTo(from)];
      const first = recording.frames();
      const hzAfter = TONES[await listenTo(to)];
      return fadeError(recording.ears(first)[0], hzBefore, hzAfter, fadeSeconds * RATE) < 0.03;
    }, 'a clean fade', 5);
  const checkRotation = async () => {
    for (const turn of [60, -60, 0]) {
      tracker.yaw = 100 + turn;
      await eventually(async () => Math.sign(Math.round(leftOverRightDb(await hear()) / 5)) + Math.sign(turn) === 0, `a turn of ${turn}`);
    }
  };
  const leave = async () => {
    await heading('Last questions');
    await photograph('questionnaire');
    await press('Tab', 'O', 'Tab');
    await page.getByLabel('Remarks?').fill('€'.repeat(1500));
    await press('Tab', 'Enter');
    await heading('Thank you');
    assert.deepEqual(saved(rig, 'questionnaire').replies, { age: 'Old', remarks: '€'.repeat(1500) });
    await photograph('done');
    return finish();
  };
  return { ...booth, checkSwitch, checkRotation, leave };
}

test('MUSHRA', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'mushra' });
    const { page, tracker, photograph, heading, press, listenTo, checkSwitch, checkRotation, leave } = await sitDown(rig);
    for (const [index, name] of ['Training 1 of 1', 'Trial 1 of 1'].entries()) {
      await heading(name);
      await press('n');
      await page.locator('#problem', { hasText: 'Still to grade' }).waitFor();
      const { signals } = saved(rig, 'start').trials[index];
      for (const [button, key] of [...'rabcde'].entries()) {
        const heard = await listenTo(key);
        assert.equal(heard, signals[button].replace(/anchor\d+/, 'reference'));
        assert.equal(await page.locator('.scale input:enabled').count(), button > 0 ? 1 : 0);
        if (button > 0) await press(...{ reference: ['End'], 'secret-low': ['Home'], 'secret-high': ['End', 'PageDown', 'ArrowDown'] }[heard]);
      }
      if (index === 1) {
        for (const name of ['secret-high', 'reference']) await checkSwitch('r', 'rabcde'[signals.lastIndexOf(name)], 0.005);
        await checkRotation();
        tracker.silent = true;
        await page.locator('#health', { hasText: 'No head tracking' }).waitFor();
        await sleep(200);
        tracker.silent = false;
        assert.equal(await listenTo('Space'), 'silence');
        await page.getByRole('slider', { name: 'Loop from' }).press('End');
        await photograph('mushra');
        await sleep(100);
      }
      await press('n');
    }
    assert.deepEqual(means(await leave()), { reference: 100, anchor35: 100, anchor70: 100, 'secret-low': 0, 'secret-high': 89 });
    const { log } = saved(rig, 'trial-002');
    assert.ok(log.switches.length >= 8 && log.listening_seconds.every((seconds) => seconds > 0.3) && log.tracker_dropouts >= 1 && log.dropout_seconds >= 0.2);
    assert.ok([60, -60].every((turn) => log.head.some(([, yaw]) => Math.abs(yaw - turn) < 1)));
    assert.deepEqual(log.loops.map((loop) => loop.slice(1)), [[9.5, 10]]);
    assert.equal(saved(rig, 'start').design.hashes['secret-item: reference'], createHash('sha256').update(fs.readFileSync(rig.path('reference.wav'))).digest('hex'));
    assert.equal(saved(rig, 'sitting-001').level_db, -9);
    assert.equal(saved(rig, 'sitting-001').ear_check_misses, 1);
  }));

test('BS.1116', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'bs1116', training: 0 }, ['secret-low']);
    const { page, photograph, heading, press, listenTo, checkSwitch, checkRotation, leave } = await sitDown(rig);
    await heading('Trial 1 of 1');
    const heard = [await listenTo('a'), await listenTo('b'), await listenTo('c')];
    assert.deepEqual(heard, saved(rig, 'start').trials[0].signals);
    await press('n');
    await page.locator('#problem', { hasText: 'grade the other lower' }).waitFor();
    await checkSwitch('a', 'abc'[heard.indexOf('secret-low')], 0.02);
    await checkRotation();
    await photograph('bs1116');
    await press('ArrowDown', 'ArrowDown', 'ArrowDown', 'n');
    assert.deepEqual(means(await leave()), { 'secret-low': -0.3 });
  }));

test('ABX', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'abx', training: 0, repetitions: 3 }, ['secret-high']);
    const { photograph, heading, press, listenTo, checkSwitch, checkRotation, leave } = await sitDown(rig);
    await heading('Trial 1 of 3');
    await photograph('abx');
    await checkSwitch('a', 'b', 0.005);
    await checkRotation();
    for (const number of [1, 2, 3]) {
      await heading(`Trial ${number} of 3`);
      const heard = [await listenTo('a'), await listenTo('b'), await listenTo('x')];
      await press(String(1 + heard.indexOf(heard[2])), 'n');
    }
    assert.ok(Math.abs((await leave()).overall[0].p - 1 / 8) < 1e-12);
  }));

test('a kill at any moment loses no confirmed answer, and the test resumes there', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'abx', training: 0, repetitions: 50 });
    const confirmed = new Map();
    for (let round = 0; round < 12; ++round) {
      const server = await rig.serve(RUN);
      const runner = await withoutPage(server, round % 2 ? ' s1 ' : 'S1');
      const last = Math.max(0, ...confirmed.keys());
      assert.ok(runner.number() > last && runner.number() <= last + 2);
      const answer = async () => {
        const [number, comment] = [runner.number(), `round ${round}, trial ${runner.number()}`];
        await runner.answer(comment);
        confirmed.set(number, comment);
      };
      await answer();
      sleep(5 * round).then(() => server.kill('SIGKILL'));
      await assert.rejects(async () => {
        for (;;) await answer();
      }, TypeError);
      await server.ended;
    }
    for (const [number, comment] of confirmed) assert.equal(saved(rig, `trial-${String(number).padStart(3, '0')}`).comment, comment);
    assert.equal(rig.run(PROGRAM, ['listen', 'report', 'plan.json']).status, 0);
  }));

test('faults', (context) =>
  Rig.with(async (rig) => {
    writePlan(rig, { method: 'abx', training: 0, repetitions: 50 });
    const server = await rig.serve(RUN);
    const runner = await withoutPage(server);
    await runner.answer('first');

    await context.test('a full disk is reported, and the answer can be given again', async () => {
      const limit = (bytes) => assert.equal(rig.run('prlimit', ['--pid', server.pid, `--fsize=${bytes}:`]).status, 0);
      limit(50);
      await assert.rejects(runner.answer('second'), /not saved.*trial-002.json.*free space/);
      assert.deepEqual(fs.readdirSync(rig.path('plan-results/listener-001')).sort(), ['sitting-001.json', 'start.json', 'trial-001.json']);
      limit('unlimited');
      await runner.answer('second');
      assert.deepEqual(['trial-001', 'trial-002'].map((name) => saved(rig, name).comment), ['first', 'second']);
    });

    await context.test('a repeated or unheard answer is not taken', async () => {
      await runner.send({ do: 'next', grade0: 0, comment: '', turn: runner.turn() - 1 });
      await assert.rejects(runner.send({ do: 'next', grade0: 0, comment: '' }), /Listen to every sound/);
      assert.equal(runner.number(), 3);
    });

    await context.test('a stall flags its trial', async () => {
      await runner.answer('', async () => {
        await sleep(800);
        server.kill('SIGSTOP');
        await sleep(300);
        server.kill('SIGCONT');
      });
      assert.equal(saved(rig, 'trial-003').log.glitched, true);
    });

    await context.test('each listener has an order of their own', async () => {
      await withoutPage(await rig.serve(RUN), 'S2');
      const [first, second] = [saved(rig, 'start'), saved(rig, 'start', 2)];
      assert.notEqual(first.seed, second.seed);
      assert.notDeepEqual(first.trials, second.trials);
    });

    await context.test('a reload clears the loop, which the page no longer shows', async () => {
      await runner.send({ do: 'loop', from: 1, to: 2 });
      await runner.send({ do: 'reload' });
      await runner.answer('');
      assert.deepEqual(saved(rig, 'trial-004').log.loops.map((loop) => loop.slice(1)), [[1, 2], [0, 10]]);
    });

    await context.test('a code that is in use is announced, and a dry run\'s is refused', async () => {
      assert.equal((await runner.send({ do: 'leave' })).page, 'welcome');
      assert.equal((await runner.send({ do: 'next', listener: 'S1' })).answered, 4);
      await runner.send({ do: 'leave' });
      await assert.rejects(withoutPage(await rig.serve(RUN.slice(0, -1))), /dry run/);
    });

    await context.test('a changed sound is neither played nor pooled with the results', async () => {
      const again = await withoutPage(server);
      rig.field(`sine=999:r=${RATE}:d=10`, 0, 'secret-low.wav');
      await again.answer('from memory');
      await assert.rejects(again.answer(''), /cannot be played/);
      await eventually(() => /secret-low.wav: has changed/.test(server.err), 'the notice');
      for (const words of [[...RUN, '--no-browser'], ['listen', 'check', 'plan.json']])
        assert.match(rig.run(PROGRAM, words).stderr, /plan-results: holds results from before/);
    });
  }));
