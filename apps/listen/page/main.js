import { element, make, reasonOf, setText, showProblem } from '../../web/page/dom.js';
import { ask } from '../../web/page/requests.js';
import * as steps from './steps.js';
import { trial } from './trial.js';

/** @typedef {import('./runner.js').Page} Page */

const LOST = 'Periphon has stopped. Your confirmed answers are safe. Please call the experimenter.';
const VIEWS = { ...steps, trial };

/** @type {Page | null} */
let shown = null;
/** @type {import('./runner.js').View | null} */
let view = null;
/** Commands go one at a time, so that none overtakes another. */
let queue = Promise.resolve();

/** @param {Page} page */
function show(page) {
  if (page.turn === shown?.turn) return;
  shown = page;
  view = VIEWS[page.page](page, (name, fields) => (queue = queue.then(() => send({ ...fields, do: name, turn: page.turn }))));
  document.title = page.title;
  setText('title', page.title);
  const heading = make('h1', { tabIndex: -1 }, view.heading);
  element('page', HTMLElement).replaceChildren(heading, ...view.parts);
  (view.focus ?? heading).focus();
}

/** @param {Record<string, string | number>} fields */
async function send(fields) {
  // The next trial's sounds take a moment to load.
  if (fields.do === 'next') setText('health', 'One moment…');
  document.body.ariaBusy = String(fields.do === 'next');
  try {
    show(await ask('command', fields));
    showProblem('command', '');
  } catch (error) {
    showProblem(error instanceof TypeError ? 'engine' : 'command', error instanceof TypeError ? LOST : `${reasonOf(error)}.`);
  }
  document.body.ariaBusy = 'false';
}

document.onkeydown = (event) => {
  const key = event.key.toLowerCase();
  const target = event.target instanceof HTMLElement ? event.target : document.body;
  // Enter presses a focused button, which leaves Space free to stop the sound.
  const controlsOwn = `input[type=text], textarea, select${key.startsWith('arrow') ? ', input' : key === ' ' ? ', input[type=radio], button:not(.play)' : ''}`;
  if (!view?.keys || !Object.hasOwn(view.keys, key) || event.ctrlKey || event.metaKey || event.altKey || target.matches(controlsOwn)) return;
  event.preventDefault();
  view.keys[key]();
};

const events = new EventSource('status');
events.onmessage = (/** @type {MessageEvent} */ event) => {
  /** @type {import('./runner.js').Status} */
  const status = JSON.parse(event.data);
  view?.onStatus?.(status);
  if (document.body.ariaBusy !== 'true') setText('health', status.trackerSilent ? 'No head tracking' : '');
  showProblem('engine', '');
};
events.onerror = () => showProblem('engine', LOST);
// After a reload, no button shows as playing and no loop as set, so none may be.
ask('page')
  .then((page) => send({ do: 'reload', turn: page.turn }))
  .catch(() => showProblem('engine', LOST));
