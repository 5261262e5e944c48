// Plans and simulated listeners for the listening test.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { PROGRAM, RATE, eventually, leftOverRightDb, levelDb, post, sleep } from './support.js';

export const RUN = ['listen', 'run', 'plan.json', '--simulated'];

/** Each signal is its own tone, so that the recording says which is playing. */
export const TONES = { reference: 2000, 'secret-low': 1500, 'secret-high': 2500 };

export function writePlan(rig, settings, conditions = ['secret-low', 'secret-high']) {
  for (const [name, hz] of Object.entries(TONES)) if (!fs.existsSync(rig.path(`${name}.wav`))) rig.field(`sine=${hz}:r=${RATE}:d=10`, 0, `${name}.wav`);
  const plan = {
    version: 1,
    title: '<i>Tones</i>',
    binaural: 'magls',
    items: [{ name: 'secret-item', reference: 'reference.wav', files: Object.fromEntries(conditions.map((name) => [name, `${name}.wav`])) }],
    conditions: conditions.map((name) => ({ name })),
    questionnaire: [{ name: 'age', question: 'Age?', choices: ['Young', 'Old'], required: true }, { name: 'remarks', question: 'Remarks?' }],
    ...settings,
  };
  fs.writeFileSync(rig.path('plan.json'), JSON.stringify(plan));
}

export const saved = (rig, name, listener = 1) => JSON.parse(fs.readFileSync(rig.path(`plan-results/listener-${String(listener).padStart(3, '0')}/${name}.json`)));
export const listen = (rig, ...words) => rig.run(PROGRAM, ['listen', ...words]);
export const report = (rig) => JSON.parse(listen(rig, 'report', 'plan.json', '--json').stdout);
export const means = ({ overall }) => Object.fromEntries(overall.map(({ condition, mean }) => [condition, mean.value]));

export function toneIn(signal) {
  const strength = (hz) => Math.hypot(...[Math.sin, Math.cos].map((wave) => signal.reduce((sum, value, frame) => sum + value * wave((2 * Math.PI * hz * frame) / RATE), 0)));
  return levelDb(signal) < -80 ? 'silence' : Object.keys(TONES).reduce((best, name) => (strength(TONES[name]) > strength(TONES[best]) ? name : best));
}

/** Runs the test with a page, a recording and perhaps a mock tracker. PERIPHON_SCREENSHOTS names a folder for a picture of each page. */
export async function openTest(rig, { tracked = true } = {}) {
  const recording = await rig.record();
  const server = await rig.serve([...RUN, ...(tracked ? ['--tracker', 'osc:0'] : [])]);
  const tracker = tracked && rig.tracker(Number(server.err.match(/loopback port (\d+)/)[1]));
  const page = await rig.open(server.address, { width: 1000, height: 700 });
  const sent = [];
  page.on('response', (response) => response.url().endsWith('status') || response.text().then((text) => sent.push(text), () => {}));
  const photograph = async (name) => {
    if (!process.env.PERIPHON_SCREENSHOTS) return;
    for (const width of [390, 1000]) {
      await page.setViewportSize({ width, height: 700 });
      await page.screenshot({ path: `${process.env.PERIPHON_SCREENSHOTS}/${name}-${width}.png`, fullPage: true });
    }
  };
  const heading = (name) => page.getByRole('heading', { name }).waitFor();
  const problem = async (words) => {
    let shown;
    await eventually(async () => (shown = await page.locator('#problem').innerText()).includes(words), () => `"${words}", not "${shown}"`);
  };
  const click = (name) => page.getByRole('button', { name, exact: true }).click();
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const hear = async (seconds = 0.15) => (await sleep(250), recording.next(seconds));
  const listenTo = async (key) => (await press(key), toneIn((await hear())[0]));

  /** Plays the ear check's sound, and gives the key for the side that it is on, then the other. */
  const earKeys = async () => {
    await sleep(150);
    await press('Space');
    const ears = await eventually(async () => [await recording.next(0.3)].find((both) => Math.abs(leftOverRightDb(both)) > 60 && Math.max(...both.map(levelDb)) > -90), 'one ear');
    return leftOverRightDb(ears) > 0 ? ['ArrowLeft', 'ArrowRight'] : ['ArrowRight', 'ArrowLeft'];
  };
  const passEarCheck = async (rounds = 3) => {
    for (let round = 1; round <= rounds; ++round) {
      await heading(new RegExp(`${round} \\S+ ${rounds}$`));
      await press((await earKeys())[0]);
    }
  };
  const passTrackerCheck = async () => {
    await heading('Head tracker');
    await press('z');
    for (const [words, yaw] of [['Now turn to the left', 50], ['Now turn to the right', -50], ['tracker works', 0]]) {
      await page.getByText(words).waitFor();
      tracker.yaw = yaw;
    }
    await click('Start the test');
  };
  const giveCode = async (code) => {
    await page.locator('.field input').fill(code);
    await press('Enter');
  };
  const sitDown = async (code = 'S1') => {
    await giveCode(code);
    await passEarCheck();
    await heading('Level');
    await click('Continue');
    if (tracked) await passTrackerCheck();
  };
  /** At the last page. Nothing that the page was sent may have named a sound. */
  const finish = async () => {
    await heading('Thank you');
    assert.ok(sent.length > 10);
    assert.doesNotMatch(sent.join() + (await page.content()), /secret|anchor35|anchor70/);
    assert.deepEqual(page.errors, []);
    return report(rig);
  };
  return { server, recording, tracker, page, photograph, heading, problem, click, press, hear, listenTo, earKeys, passEarCheck, passTrackerCheck, giveCode, sitDown, finish };
}

/** A listener with no page and no ears, who plays the ear check's sounds and guesses until that works. */
export async function withoutPage(server, listener = 'S1', { levelDb: level } = {}) {
  let page = await (await fetch(`${server.address}page`)).json();
  const pages = new Set();
  const send = async (fields) => (page = await post(`${server.address}command`, { turn: page.turn, ...fields }));
  await send({ do: 'leave' });
  await send({ do: 'next', listener });
  while (['consent', 'ears', 'level'].includes(page.page)) {
    pages.add(page.page);
    if (page.page !== 'consent') await send({ do: 'play', button: 0 });
    if (page.page === 'level' && level) await send({ do: 'level', value: level });
    await send({ do: 'next', agree: true, side: Math.random() < 0.5 ? 'left' : 'right' }).catch(async (error) => {
      if (!/other ear/.test(error.message)) throw error;
      page = await (await fetch(`${server.address}page`)).json();
    });
  }
  const answer = async (comment, meanwhile, grades = [0]) => {
    for (let button = 0; button < page.trial.buttons; ++button) {
      await send({ do: 'play', button });
      await meanwhile?.();
    }
    return send({ do: 'next', comment, ...Object.fromEntries(grades.map((grade, index) => [`grade${index}`, grade])) });
  };
  return { send, answer, pages, page: () => page, number: () => page.trial.number, turn: () => page.turn };
}
