// The pages before and after the trials.
import { make } from '../../web/page/dom.js';

/** @typedef {import('./runner.js').Page} Page */
/** @typedef {import('./runner.js').Send} Send */
/** @typedef {import('./runner.js').View} View */

/** @param {string} words */
const text = (words) => make('p', {}, words);
/** @param {(Node | string)[]} parts */
const row = (...parts) => make('div', { className: 'row' }, ...parts);
/**
 * @param {string} label
 * @param {() => unknown} onclick
 */
const next = (label, onclick) => make('button', { className: 'next', onclick }, label);

/**
 * @param {Node[]} fields
 * @param {string} label
 * @param {() => unknown} submit
 */
function form(fields, label, submit) {
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit();
  };
  return make('form', { onsubmit }, ...fields, make('button', { className: 'next' }, label));
}

/** @param {Send} send */
function playButton(send) {
  const button = make('button', { className: 'play', ariaPressed: 'false' }, 'Play');
  button.onclick = () => {
    const playing = button.ariaPressed !== 'true';
    button.ariaPressed = String(playing);
    send(playing ? 'play' : 'stop', { button: 0 });
  };
  return button;
}

/** @type {(page: Page, send: Send) => View} */
export const welcome = (page, send) => {
  const code = make('input', { type: 'text', required: true, maxLength: 40, autocomplete: 'off' });
  const field = make('label', { className: 'field' }, 'Your listener code', code, make('span', { className: 'faint' }, 'If you were interrupted, the same code carries on from there.'));
  return {
    heading: 'Welcome',
    parts: [text(page.instructions), text('Put the headphones on. We will check them first.'), form([field], 'Begin', () => send('next', { listener: code.value }))],
    focus: code,
  };
};

/** @type {(page: Page, send: Send) => View} */
export const ears = (page, send) => {
  const play = playButton(send);
  const sides = ['Left', 'Right'].map((side) => make('button', { disabled: true, onclick: () => send('next', { side: side.toLowerCase() }) }, side));
  play.addEventListener('click', () => sides.forEach((side) => (side.disabled = false)));
  const who = `You are listener ${page.listener}${page.answered > 0 ? `, and carry on after ${page.answered} saved ${page.answered > 1 ? 'trials' : 'trial'}` : ''}.`;
  return {
    heading: `Left and right, ${3 - page.earsLeft} of 2`,
    parts: [
      text('Play the sound. Which ear is it in?'),
      row(play),
      row(...sides),
      make('p', { className: 'keys' }, 'Space plays. The left and right arrows answer.'),
      row(make('span', {}, who), make('button', { onclick: () => send('leave') }, 'That is not me')),
    ],
    keys: { ' ': () => play.click(), arrowleft: () => sides[0].click(), arrowright: () => sides[1].click() },
  };
};

/** @type {(page: Page, send: Send) => View} */
export const level = (page, send) => {
  const play = playButton(send);
  const slider = make('input', { type: 'range', min: String(page.level.min), max: String(page.level.max), value: String(page.level.db), ariaLabel: 'Level' });
  const value = make('output', {}, `${slider.value} dB`);
  slider.oninput = () => {
    value.value = `${slider.value} dB`;
    send('level', { value: slider.value });
  };
  return {
    heading: 'Level',
    parts: [text('Play the sound, and set a level that is comfortable. It will stay there for the whole test.'), row(play, slider, value), row(next('Continue', () => send('next')))],
    keys: { ' ': () => play.click() },
  };
};

/** @type {(page: Page, send: Send) => View} */
export const tracker = (_page, send) => {
  const play = playButton(send);
  const head = make('div', { className: 'head' });
  const progress = make('p', { role: 'status' });
  const go = next('Start the test', () => send('next'));
  let recentred = false;
  const recentre = () => send('recentre').then(() => (recentred = true));
  return {
    heading: 'Head tracker',
    parts: [
      text('Face the screen and recentre. Then play the sound and turn your head to the left, then to the right. The sound should stay at the screen, and the head below should turn as you do.'),
      row(make('button', { onclick: recentre }, 'Recentre'), play),
      make('div', { className: 'dial', ariaHidden: 'true' }, head),
      progress,
      row(go),
    ],
    keys: { ' ': () => play.click(), z: recentre },
    onStatus: ({ yaw, turned, trackerSilent }) => {
      head.style.rotate = `${-yaw}deg`;
      go.disabled = turned.includes(false);
      const left = turned[1] ? 'That was a turn to the right. Recentre and try again. If you did turn left, call the experimenter.' : 'Now turn to the left.';
      const wanted = !recentred ? 'Recentre first.' : !turned[0] ? left : !turned[1] ? 'Now turn to the right.' : 'The tracker works.';
      const words = trackerSilent ? 'Nothing is coming from the tracker.' : wanted;
      if (progress.textContent !== words) progress.textContent = words;
    },
  };
};

/** @type {(page: Page, send: Send) => View} */
export const questionnaire = (page, send) => {
  const inputs = page.questions.map(({ choices, required }) =>
    choices.length > 0
      ? make('select', { required }, ...['', ...choices].map((value) => make('option', { value }, value)))
      : make('textarea', { required, rows: 2, maxLength: 2000 }),
  );
  const fields = page.questions.map(({ question, required }, index) => make('label', { className: 'field' }, required ? question : `${question} (optional)`, inputs[index]));
  const submit = () => send('next', Object.fromEntries(inputs.map((input, index) => [`reply${index}`, input.value])));
  return { heading: 'Last questions', parts: [form(fields, 'Finish', submit)] };
};

/** @type {(page: Page, send: Send) => View} */
export const done = (_page, send) => ({
  heading: 'Thank you',
  parts: [text('The test is finished for this listener code, and all of its answers are saved.'), row(make('button', { onclick: () => send('next') }, 'Next listener'))],
});
