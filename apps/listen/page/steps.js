// The pages before, between and after the trials.
import { make } from '../../web/page/dom.js';
import { PlayButtons, headDial, nextButton, paragraph, row } from './controls.js';
import { say } from './text.js';

/** @typedef {(page: import('./runner.js').Page, send: import('./runner.js').Send) => import('./runner.js').View} Step */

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
  // The browser's own complaints would be in its language, not the test's.
  return make('form', { onsubmit, noValidate: true }, ...fields, make('button', { className: 'next' }, label));
}

/** @param {import('./runner.js').Send} send */
function playButton(send) {
  const sound = new PlayButtons([say('play')], send);
  const toggle = () => sound.toggle();
  sound.buttons[0].onclick = toggle;
  return { sound, node: sound.buttons[0], toggle, onStopped: () => sound.show(null) };
}

/** @type {Step} */
export const welcome = (page, send) => {
  const code = make('input', { type: 'text', required: true, maxLength: 200, autocomplete: 'off' });
  const field = make('label', { className: 'field' }, say('welcome_code'), code, make('span', { className: 'faint' }, say('welcome_resume')));
  return {
    heading: say('welcome_heading'),
    parts: [paragraph(page.instructions), paragraph(say('welcome_headphones')), form([field], say('welcome_begin'), () => send('next', { listener: code.value }))],
    focus: code,
  };
};

/** @type {Step} */
export const consent = (page, send) => ({
  heading: say('consent_heading'),
  parts: [
    paragraph(page.consent),
    row(
      nextButton(say('consent_agree'), () => send('next', { agree: 'true' })),
      make('button', { onclick: () => send('leave') }, say('consent_decline')),
    ),
  ],
});

/** @type {Step} */
export const ears = (page, send) => {
  const { sound, node, toggle, onStopped } = playButton(send);
  const sides = ['left', 'right'].map((side) => make('button', { disabled: true, onclick: () => send('next', { side }) }, say(side)));
  sound.onChange = (playing) => playing !== null && sides.forEach((side) => (side.disabled = false));
  return {
    heading: say('ears_heading', { number: 1 + page.earsCount - page.earsLeft, count: page.earsCount }),
    parts: [
      ...(page.answered > 0 ? [paragraph(say('ears_resumed', { count: page.answered }))] : []),
      paragraph(say('ears_task')),
      row(node),
      row(Object.assign(row(...sides), { dir: 'ltr' })),
      make('p', { className: 'keys' }, say('ears_keys')),
    ],
    keys: { ' ': toggle, arrowleft: () => sides[0].click(), arrowright: () => sides[1].click() },
    onStopped,
  };
};

/** @type {Step} */
export const level = (page, send) => {
  const { node, toggle, onStopped } = playButton(send);
  const slider = make('input', { type: 'range', min: String(page.level.min), max: String(page.level.max), value: String(page.level.db), ariaLabel: say('level_heading') });
  const value = make('output', {}, say('decibels', { value: slider.value }));
  slider.oninput = () => {
    value.value = say('decibels', { value: slider.value });
    send('level', { value: slider.value });
  };
  return {
    heading: say('level_heading'),
    parts: [paragraph(say('level_task')), row(node, slider, value), row(nextButton(say('continue'), () => send('next')))],
    keys: { ' ': toggle },
    onStopped,
  };
};

/** @type {Step} */
export const tracker = (_page, send) => {
  const { node, toggle, onStopped } = playButton(send);
  const dial = headDial();
  const progress = make('p', { role: 'status' });
  const go = nextButton(say('tracker_start'), () => send('next'));
  let recentred = false;
  const recentre = () => send('recentre').then(() => (recentred = true));
  return {
    heading: say('tracker_heading'),
    parts: [paragraph(say('tracker_task')), row(make('button', { onclick: recentre }, say('recentre')), node), dial.node, progress, row(go)],
    keys: { ' ': toggle, z: recentre },
    onStopped,
    onStatus: ({ yaw, turned: [left, right], trackerSilent }) => {
      dial.turn(yaw);
      go.disabled = !left || !right;
      const wanted = left && right ? 'works' : !recentred ? 'recentre' : left ? 'right' : right ? 'wrong_way' : 'left';
      const words = say(`tracker_${trackerSilent ? 'silent' : wanted}`);
      if (progress.textContent !== words) progress.textContent = words;
    },
  };
};

/** @type {Step} */
export const familiarisation = ({ examples, instructions }, send) => {
  const labels = Array.from({ length: examples.buttons }, (_, number) => (number === 0 ? say('reference') : say('familiarisation_sound', { number })));
  const sounds = new PlayButtons(labels, send);
  const items = Array.from({ length: examples.count }, (_, number) =>
    make('button', { ariaPressed: String(number === examples.number), onclick: () => send('example', { number }) }, say('familiarisation_item', { number: number + 1 })),
  );
  return {
    heading: say('familiarisation_heading'),
    parts: [
      paragraph(instructions),
      paragraph(say('familiarisation_task')),
      Object.assign(row(...items), { hidden: items.length < 2 }),
      row(...sounds.buttons, make('button', { onclick: () => sounds.play(null) }, say('stop'))),
      row(nextButton(say('continue'), () => send('next'))),
    ],
    keys: { ' ': () => sounds.toggle() },
    onStopped: () => sounds.show(null),
    focus: examples.number > 0 ? sounds.buttons[0] : undefined,
  };
};

/** @type {Step} */
export const rest = (page, send) => {
  const left = make('p', { role: 'timer' });
  const go = Object.assign(nextButton(say('continue'), () => send('next')), { disabled: true });
  // The headphones may have come off, and the tracker with them.
  const recentre = make('button', { onclick: () => send('recentre'), hidden: !page.tracked }, say('recentre'));
  return {
    heading: say('rest_heading'),
    parts: [paragraph(say('rest_task')), left, row(recentre, go)],
    onStatus: ({ restSeconds }) => {
      go.disabled = restSeconds > 0;
      left.textContent = restSeconds > 0 ? say('rest_left', { value: restSeconds }) : '';
    },
  };
};

/** @type {Step} */
export const questionnaire = (page, send) => {
  /** @type {string[]} */
  const kept = JSON.parse(page.draft || '[]');
  const inputs = page.questions.map(({ choices, required }, index) =>
    Object.assign(
      choices.length > 0 ? make('select', { required }, ...['', ...choices].map((value) => make('option', { value }, value))) : make('textarea', { required, rows: 2, maxLength: 2000 }),
      { value: kept[index] ?? '' },
    ),
  );
  const fields = page.questions.map(({ question, required }, index) => make('label', { className: 'field' }, required ? question : say('questionnaire_optional', { question }), inputs[index]));
  const submit = () => send('next', Object.fromEntries(inputs.map((input, index) => [`reply${index}`, input.value])));
  return { heading: say('questionnaire_heading'), parts: [form(fields, say('questionnaire_finish'), submit)], draft: () => inputs.map((input) => input.value) };
};

/** @type {Step} */
export const done = (_page, send) => ({
  heading: say('done_heading'),
  parts: [paragraph(say('done_note')), row(make('button', { onclick: () => send('next') }, say('done_next')))],
});
