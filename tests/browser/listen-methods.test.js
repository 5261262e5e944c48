// Each simulated listener here answers from the recording alone.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { listen, means, openTest, saved, writePlan } from './listening.js';
import { RATE, Rig, eventually, leftOverRightDb, levelDb, sleep } from './support.js';

const NEW = { version: 2, training: 0, questionnaire: [] };
const near = (value, wanted, tolerance) => assert.ok(Math.abs(value - wanted) <= tolerance, `${value} is not ${wanted}`);

function writeLocalisation(rig, localisation, directions, conditions = []) {
  rig.ffmpeg(['-f', 'lavfi', '-i', `anoisesrc=r=${RATE}:d=1:a=0.1:seed=1`], 'noise.wav');
  writePlan(rig, { ...NEW, method: 'localisation', localisation, items: [{ name: 'secret-noise', reference: 'noise.wav', directions }], conditions });
}

test('localisation on a sphere', () =>
  Rig.with(async (rig) => {
    writeLocalisation(rig, { plays: 2 }, [[60, 0], [-120, 20]], [{ name: 'secret-first', order: 1 }]);
    const { page, photograph, heading, problem, press, hear, sitDown, finish } = await openTest(rig);
    await sitDown();
    const point = async (view, right, up) => {
      const { x, y, width } = await page.locator('.globe').nth(view).boundingBox();
      await page.mouse.click(x + width / 2 + 100 * right, y + width / 2 - 100 * up);
    };
    for (let number = 1; number <= 4; ++number) {
      await heading(`Trial ${number} of 4`);
      await press('a');
      const side = Math.sign(Math.round(leftOverRightDb(await hear(0.3)) / 5));
      if (number === 1) {
        await press('n');
        await problem('Choose an answer');
        await page.locator('.play[aria-pressed=false]').waitFor();
        assert.ok(levelDb((await hear())[0]) < -100, 'it plays once');
        await press('a');
        await page.getByText('Plays left: 0').waitFor();
        await page.locator('.play[aria-pressed=false]').waitFor();
        await press('a');
        await problem('cannot be played again');
      }
      // Always 60 degrees to the side that it was heard on, and 30 up.
      await point(0, -side * Math.sqrt(0.75), 0.5);
      await point(1, Math.sqrt(0.75), 0.5);
      if (number === 1) {
        await page.reload();
        await page.getByText('Plays left: 0').waitFor();
        await photograph('sphere');
      }
      await press('n');
    }
    const { measures } = await finish();
    const wanted = { azimuth_error: 30, resolved_azimuth_error: 0, elevation_error: 20, elevation_bias: 20, front_back_confusion: 0.5, great_circle_error: (30 + 54.68) / 2 };
    for (const [name, value] of Object.entries(wanted))
      for (const condition of ['reference', 'secret-first']) near(means(measures.find(({ measure }) => measure === name))[condition], value, name.startsWith('front') ? 0 : 1);
  }));

test('localisation with the head', () =>
  Rig.with(async (rig) => {
    writeLocalisation(rig, { pointing: 'head' }, [[50, 0], [-35, 0]]);
    assert.match(listen(rig, 'run', 'plan.json').stderr, /pointing with the head needs head tracking; give --tracker/);
    const { tracker, photograph, heading, problem, press, hear, sitDown, finish } = await openTest(rig);
    await sitDown();
    for (const number of [1, 2]) {
      await heading(`Trial ${number} of 2`);
      if (number === 2) {
        await press('a');
        await problem('Face the screen');
        Object.assign(tracker, { yaw: 0, pitch: 0 });
        await sleep(400);
      }
      await press('a');
      // It turns until both ears are equally loud.
      for (const stride of [45, 22, 11, 6, 3, 1.5]) tracker.yaw += stride * Math.sign(leftOverRightDb(await hear()));
      tracker.pitch = 10;
      await press('z');
      await problem('Recentre before');
      tracker.silent = true;
      await sleep(600);
      await press('n');
      await problem('Nothing is coming from the tracker');
      tracker.silent = false;
      await sleep(500);
      await photograph('head');
      await press('n');
    }
    const { measures } = await finish();
    near(means(measures[1]).reference, 0, 3);
    near(means(measures.find(({ measure }) => measure === 'elevation_bias')).reference, 10, 0.2);
  }));

test('paired preference', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { ...NEW, method: 'preference', preference: { ties: true } });
    const { photograph, heading, press, listenTo, sitDown, finish } = await openTest(rig);
    await sitDown();
    for (const number of [1, 2, 3]) {
      await heading(`Trial ${number} of 3`);
      const heard = [await listenTo('a'), await listenTo('b')];
      await press(heard.includes('secret-high') ? String(1 + heard.indexOf('secret-high')) : '3');
      await photograph('preference');
      await press('n');
    }
    const result = await finish();
    assert.deepEqual(means(result), { reference: 0.25, 'secret-low': 0.25, 'secret-high': 1 });
    assert.deepEqual(result.preferences.map((one) => [one.first_wins, one.second_wins, one.ties]), [[0, 0, 1], [0, 1, 0], [0, 1, 0]]);
  }));

test('rating scales', () =>
  Rig.with(async (rig) => {
    const attributes = [
      { name: 'Pitch', question: 'How <high> is it?', labels: ['Much lower', 'Lower', 'The same', 'Higher', 'Much higher'] },
      { name: 'Width', labels: ['Narrow', 'As wide', 'Wide'], min: -1, max: 1, step: 0.1 },
    ];
    writePlan(rig, { ...NEW, method: 'rating', rating: { attributes, open_reference: true } });
    const { page, photograph, heading, problem, press, listenTo, sitDown, finish } = await openTest(rig);
    await sitDown();
    for (const number of [1, 2, 3]) {
      await heading(`Trial ${number} of 3`);
      assert.equal(await listenTo('r'), 'reference');
      const heard = await listenTo('a');
      await page.getByLabel({ reference: 'The same', 'secret-low': 'Much lower', 'secret-high': 'Higher' }[heard], { exact: true }).click();
      await press('n');
      await problem('Still to grade: Width.');
      await page.getByRole('slider', { name: 'Width' }).focus();
      await press(...{ reference: ['ArrowRight', 'ArrowLeft'], 'secret-low': ['Home'], 'secret-high': ['End', 'ArrowLeft'] }[heard]);
      await page.reload();
      await heading(`Trial ${number} of 3`);
      await photograph('rating');
      await press('n');
    }
    assert.deepEqual((await finish()).measures.map((one) => [one.measure, means(one)]), [
      ['Pitch', { reference: 3, 'secret-low': 1, 'secret-high': 4 }],
      ['Width', { reference: 0, 'secret-low': -1, 'secret-high': 0.9 }],
    ]);
  }));

const TONE_ITEM = { items: [{ name: 'secret-item', reference: 'reference.wav' }], conditions: [{ name: 'secret-step' }] };

test('a 3AFC staircase finds the threshold of a listener who hears 2.5 dB', () =>
  Rig.with(async (rig) => {
    const values = [-9, -6, -4, -3, -2, -1, -0.5];
    writePlan(rig, { ...NEW, ...TONE_ITEM, method: 'staircase', staircase: { key: 'gain_db', values, reversals: 6, feedback: true } });
    const { page, photograph, heading, press, hear, sitDown, finish } = await openTest(rig);
    await sitDown();
    const course = [-9, -9, -6, -6, -4, -4, -3, -3, -2, -3, -3, -2, -3, -3, -2, -3, -3];
    for (const [index, wanted] of course.entries()) {
      await heading(`Run 1 of 1, trial ${index + 1}`);
      if (index > 0) await page.getByText(course[index - 1] === -2 ? 'was wrong' : 'was right').waitFor();
      const levels = [];
      for (const key of 'abc') levels.push(levelDb((await press(key), await hear(0.1))[0]));
      const [quietest, loudest] = [Math.min(...levels), Math.max(...levels)];
      near(quietest - loudest, wanted, 0.4);
      await press(String(1 + levels.indexOf(loudest - quietest > 2.5 ? quietest : loudest)));
      if (index === 1) await photograph('staircase');
      await press('n');
    }
    const [{ threshold, reversal_mean: reversalMean }] = (await finish()).thresholds;
    assert.ok(threshold.low < -2.5 && threshold.high > -2.5 && threshold.high - threshold.low < 3, JSON.stringify(threshold));
    assert.equal(reversalMean, -2.5);
    listen(rig, 'export', 'plan.json');
    const rows = fs.readFileSync(rig.path('plan-results/grades.csv'), 'utf8').trim().split('\r\n').map((row) => row.split(','));
    assert.deepEqual(rows.slice(1).map((row) => Number(row[rows[0].indexOf('value')])), course);
  }));

test('a 2AFC staircase over the latency of the tracker', () =>
  Rig.with(async (rig) => {
    writePlan(rig, { ...NEW, ...TONE_ITEM, method: 'staircase', staircase: { key: 'latency_ms', values: [1400, 1100, 800], alternatives: 2, max_trials: 5 } });
    const { tracker, recording, photograph, heading, press, sitDown, finish } = await openTest(rig);
    await sitDown();
    const lagMs = async (key) => {
      await press(key);
      await eventually(async () => Math.sign(Math.round(leftOverRightDb(await recording.next(0.05)) / 5)) === -Math.sign(tracker.yaw), 'the last turn');
      tracker.yaw = tracker.yaw > 0 ? -60 : 60;
      const start = Date.now();
      await eventually(async () => leftOverRightDb(await recording.next(0.03)) * Math.sign(tracker.yaw) < -3, 'the turn');
      return Date.now() - start;
    };
    for (const [index, wanted] of [1400, 1400, 1100, 1100, 800].entries()) {
      await heading(`Run 1 of 1, trial ${index + 1}`);
      await press('r');
      await sleep(wanted);
      const lags = [await lagMs('a'), (await sleep(wanted), await lagMs('b'))];
      near(Math.abs(lags[0] - lags[1]), wanted, 140);
      await photograph('staircase-2afc');
      await press(lags[0] > lags[1] ? '1' : '2', 'n');
    }
    const [{ beyond_range: beyondRange, threshold }] = (await finish()).thresholds;
    assert.ok(beyondRange && threshold.low === 800);
    assert.equal(saved(rig, 'trial-005').step, 2);
  }));
