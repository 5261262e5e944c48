import { make, showProblem } from '../../web/page/dom.js';
import { PlayButtons, nextButton, paragraph, row } from './controls.js';
import { head, sphere } from './pointing.js';
import { choice, ratings, sliders } from './scales.js';
import { say } from './text.js';

/** @typedef {import('./runner.js').Page} Page */
/** @typedef {import('./runner.js').Send} Send */

const SHORTEST_LOOP_SECONDS = 0.5;

/**
 * @param {number} seconds
 * @param {Send} send
 */
function loopControls(seconds, send) {
  const end = Math.floor(seconds * 10) / 10;
  const shown = (/** @type {HTMLInputElement} */ input) => say('seconds', { value: input.valueAsNumber.toFixed(1) });
  const ends = ['trial_loop_from', 'trial_loop_to'].map((key, index) => {
    const input = make('input', { type: 'range', min: '0', max: String(end), step: '0.1', value: String(index * end), ariaLabel: say(key) });
    const output = make('output', { ariaHidden: 'true' }, shown(input));
    return { input, output, node: make('label', {}, say(key), input, output) };
  });
  const [from, to] = ends.map(({ input }) => input);
  for (const { input, output } of ends) {
    input.oninput = () => {
      if (to.valueAsNumber - from.valueAsNumber < SHORTEST_LOOP_SECONDS)
        input.valueAsNumber = input === from ? to.valueAsNumber - SHORTEST_LOOP_SECONDS : from.valueAsNumber + SHORTEST_LOOP_SECONDS;
      output.value = shown(input);
    };
    input.onchange = () => send('loop', { from: from.value, to: to.valueAsNumber === end ? seconds : to.value });
  }
  return ends.map(({ node }) => node);
}

/**
 * @param {Page} page
 * @param {HTMLButtonElement[]} buttons
 * @param {(number | null)[]} kept
 * @returns {import('./runner.js').Scale}
 */
function scaleFor({ method, trial, ties, headPointing, attributes }, buttons, kept) {
  if (method === 'mushra' || method === 'bs1116') return sliders(buttons, method === 'mushra', kept);
  if (method === 'rating') return ratings(buttons, attributes, kept);
  if (method === 'localisation') return headPointing ? head(buttons) : sphere(buttons, kept);
  const answers = [...trial.letters.replace(/[RX]/g, '')].map((sound) => say(`${method}_answer`, { sound }));
  return choice(buttons, ties ? [...answers, say('preference_tie')] : answers, kept);
}

/** @param {Page} page */
function wordsFor({ method, headPointing, tracked, trial: { training, run, number, count, letters, lastCorrect } }) {
  const kind = method === 'localisation' ? `localisation_${headPointing ? 'head' : 'sphere'}` : method;
  const task = say(method === 'staircase' && letters.includes('R') ? 'staircase_reference_task' : `${kind}_task`);
  const feedback = lastCorrect === undefined ? [] : [say(lastCorrect ? 'staircase_correct' : 'staircase_wrong')];
  return {
    heading: say(training ? 'training_heading' : run > 0 ? 'staircase_heading' : 'trial_heading', { run, number, count }),
    task: [...feedback, task, ...(training ? [say('training_note')] : [])].join(' '),
    keys: [say(`${kind}_keys`), say('trial_keys'), ...(tracked ? [say('trial_recentre_key')] : [])].join(' '),
  };
}

/** @type {(page: Page, send: Send) => import('./runner.js').View} */
export const trial = (page, send) => {
  const { letters, seconds, playsLeft } = page.trial;
  /** @type {{grades?: (number | null)[], comment?: string}} */
  const kept = JSON.parse(page.draft || '{}');
  const sounds = new PlayButtons([...letters].map((letter) => (letter === 'R' ? say('reference') : letter)), send);
  const scale = scaleFor(page, sounds.buttons, kept.grades ?? []);
  sounds.onChange = (playing) => scale.follow?.(playing);

  const plays = make('span', { role: 'status' });
  sounds.onPlayed = ({ trial: now }) => (plays.textContent = now?.playsLeft === undefined ? '' : say('localisation_plays', { count: now.playsLeft }));
  sounds.onPlayed(page);
  const progress = make('progress', { max: seconds, value: 0, ariaLabel: say('trial_position') });
  const recentre = () => page.tracked && send('recentre');
  const transport = [
    make('button', { onclick: () => sounds.play(null) }, say('stop')),
    progress,
    ...(playsLeft === undefined ? loopControls(seconds, send) : [plays]),
    make('button', { onclick: recentre, hidden: !page.tracked }, say('recentre')),
  ];

  const comment = make('input', { type: 'text', maxLength: 2000, placeholder: say('trial_comment'), ariaLabel: say('trial_comment'), autocomplete: 'off', value: kept.comment ?? '' });
  const confirm = () => {
    const grades = scale.grades();
    const missing = scale.names?.filter((_, index) => grades[index] === null).join(', ');
    if (grades.includes(null)) return showProblem('command', missing ? say('problem_ungraded', { sounds: missing }) : say('problem_no_answer'));
    send('next', { comment: comment.value, ...Object.fromEntries(grades.map((grade, index) => [`grade${index}`, grade])) });
  };
  const words = wordsFor(page);
  return {
    heading: words.heading,
    parts: [paragraph(words.task), scale.node, make('div', { className: 'row loop' }, ...transport), row(comment, nextButton(say('trial_confirm'), confirm)), make('p', { className: 'keys' }, words.keys)],
    keys: {
      ...Object.fromEntries([...letters].map((letter, index) => [letter.toLowerCase(), () => sounds.play(index)])),
      ...scale.keys,
      ' ': () => sounds.toggle(),
      z: recentre,
      n: confirm,
    },
    onStatus: (status) => {
      progress.value = status.seconds;
      scale.onStatus?.(status);
    },
    onStopped: () => sounds.show(null),
    draft: () => ({ grades: scale.grades(), comment: comment.value }),
  };
};
