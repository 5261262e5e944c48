import { make, showProblem } from '../../web/page/dom.js';
import { choice, sliders } from './scales.js';

/** @typedef {import('./runner.js').Send} Send */

const SHORTEST_LOOP_SECONDS = 0.5;

const TASKS = {
  mushra: 'Grade each sound against the reference. One of them is the reference, so give at least one 100.',
  bs1116: 'A is the reference, and so is one of B and C. Leave that one at 5.0, and grade how the other differs from A.',
  abx: 'X is the same as either A or B. Which? Guess if you cannot tell.',
};
const KEYS = {
  mushra: 'R plays the reference, and a letter its sound. The arrows, Page Up, Page Down, Home and End set its grade.',
  bs1116: 'A, B and C play. The arrows set the grade.',
  abx: 'A, B and X play. 1 and 2 answer.',
};

/**
 * @param {number} seconds
 * @param {Send} send
 */
function loopControls(seconds, send) {
  const progress = make('progress', { max: seconds, value: 0, ariaLabel: 'Position' });
  const end = Math.floor(seconds * 10) / 10;
  const ends = ['Loop from', 'to'].map((name, index) => {
    const input = make('input', { type: 'range', min: '0', max: String(end), step: '0.1', value: String(index * end), ariaLabel: index ? 'Loop to' : name });
    const output = make('output', { ariaHidden: 'true' }, `${input.valueAsNumber.toFixed(1)} s`);
    return { input, output, node: make('label', {}, name, input, output) };
  });
  const [from, to] = ends.map(({ input }) => input);
  for (const { input, output } of ends) {
    input.oninput = () => {
      if (to.valueAsNumber - from.valueAsNumber < SHORTEST_LOOP_SECONDS)
        input.valueAsNumber = input === from ? to.valueAsNumber - SHORTEST_LOOP_SECONDS : from.valueAsNumber + SHORTEST_LOOP_SECONDS;
      output.value = `${input.valueAsNumber.toFixed(1)} s`;
    };
    input.onchange = () => send('loop', { from: from.value, to: to.valueAsNumber === end ? seconds : to.value });
  }
  return { progress, parts: [progress, ...ends.map(({ node }) => node)] };
}

/** @type {(page: import('./runner.js').Page, send: Send) => import('./runner.js').View} */
export const trial = ({ method, trial: { training, number, count, buttons: buttonCount, seconds }, tracked }, send) => {
  const letters = [...{ mushra: 'RABCDEFGHIJKL', bs1116: 'ABC', abx: 'ABX' }[method].slice(0, buttonCount)];
  const buttons = letters.map((letter, index) => make('button', { className: 'play', ariaPressed: 'false', onclick: () => play(index) }, letter === 'R' ? 'Reference' : letter));
  const scale = method === 'abx' ? choice(buttons) : sliders(buttons, method === 'mushra');
  /** @type {number | null} */
  let playing = null;
  let last = 0;
  /** @param {number | null} button */
  function play(button) {
    playing = button;
    last = button ?? last;
    send(button === null ? 'stop' : 'play', { button: last });
    buttons.forEach((other, index) => (other.ariaPressed = String(index === button)));
    scale.follow(button);
  }

  const comment = make('input', { type: 'text', maxLength: 2000, placeholder: 'Comment (optional)', ariaLabel: 'Comment', autocomplete: 'off' });
  const confirm = () => {
    const grades = scale.grades();
    const missing = letters.filter((_, index) => grades[index - 1] === null).join(', ');
    if (missing) return showProblem('command', method === 'abx' ? 'Choose an answer first.' : `Still to grade: ${missing}.`);
    send('next', { comment: comment.value, ...Object.fromEntries(grades.map((grade, index) => [`grade${index}`, grade])) });
  };
  const loop = loopControls(seconds, send);
  const recentre = () => tracked && send('recentre');
  return {
    heading: `${training ? 'Training' : 'Trial'} ${number} of ${count}`,
    parts: [
      make('p', {}, TASKS[method], training ? ' This is practice, and does not count.' : ''),
      scale.node,
      make('div', { className: 'row loop' }, make('button', { onclick: () => play(null) }, 'Stop'), ...loop.parts, make('button', { onclick: recentre, hidden: !tracked }, 'Recentre')),
      make('div', { className: 'row' }, comment, make('button', { className: 'next', onclick: confirm }, 'Confirm')),
      make('p', { className: 'keys' }, `${KEYS[method]} Space stops, ${tracked ? 'Z recentres, ' : ''}and N confirms.`),
    ],
    keys: {
      ...Object.fromEntries(letters.map((letter, index) => [letter.toLowerCase(), () => play(index)])),
      ...scale.keys,
      ' ': () => play(playing === null ? last : null),
      z: recentre,
      n: confirm,
    },
    onStatus: (status) => (loop.progress.value = status.seconds),
  };
};
