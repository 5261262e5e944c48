import { element, make, reasonOf, setText, showProblem } from '../../web/page/dom.js';
import { ask } from '../../web/page/requests.js';
import * as steps from './steps.js';
import { say, useText } from './text.js';
import { trial } from './trial.js';

/** @typedef {import('./runner.js').Page} Page */

const VIEWS = { ...steps, trial };
/** The listener did not ask for these, so they leave a message where it is. */
const QUIET_COMMANDS = ['draft', 'back'];

/** @type {Page | null} */
let shown = null;
/** @type {import('./runner.js').View | null} */
let view = null;
/** Requests go one at a time, so that none overtakes another. */
let queue = Promise.resolve(/** @type {Page | null} */ (null));
let waiting = 0;
let stopsSeen = 0;
let sentDraft = '';

const draft = () => (view?.draft ? JSON.stringify(view.draft()) : '');

/** @param {Page} page */
function show(page) {
  if (page.turn === shown?.turn) return;
  shown = page;
  stopsSeen = page.stops;
  useText(page.text);
  view = VIEWS[page.page](page, (name, fields) => enqueue({ ...fields, do: name, turn: page.turn }));
  sentDraft = draft();
  document.title = page.title;
  setText('title', page.title);
  setText('listener', page.listener && say('listener', { code: page.listener }));
  setText('hand-over', say('hand_over'));
  element('who', HTMLElement).hidden = !page.listener;
  const heading = make('h1', { tabIndex: -1 }, view.heading);
  element('page', HTMLElement).replaceChildren(heading, ...view.parts);
  (view.focus ?? heading).focus();
}

/** @param {Record<string, string | number>} [command] With none, it only asks for the page. */
async function request(command) {
  // The next trial's sounds take a moment to load.
  if (command?.do === 'next') setText('health', say('wait'));
  document.body.ariaBusy = String(command?.do === 'next');
  try {
    /** @type {Page} */
    const page = await ask(command ? 'command' : 'page', command);
    if (command?.do === 'play') stopsSeen = page.stops;
    show(page);
    if (command && !QUIET_COMMANDS.includes(String(command.do))) showProblem('command', '');
    return page;
  } catch (error) {
    if (error instanceof TypeError) showProblem('engine', say('problem_stopped'));
    else showProblem('command', reasonOf(error));
    return null;
  } finally {
    document.body.ariaBusy = 'false';
    --waiting;
  }
}

/** @param {Record<string, string | number>} [command] */
function enqueue(command) {
  ++waiting;
  return (queue = queue.then(() => request(command)));
}

function keepDraft() {
  if (shown && draft() !== sentDraft) enqueue({ do: 'draft', turn: shown.turn, draft: (sentDraft = draft()) });
}
for (const kind of ['input', 'click', 'keyup', 'pointerup']) document.addEventListener(kind, keepDraft);

// This also fires when the page is closed or reloaded, and only a beacon outlives that.
document.onvisibilitychange = () => {
  if (!shown) return;
  if (!document.hidden) return void enqueue({ do: 'back', turn: shown.turn });
  navigator.sendBeacon('command', String(new URLSearchParams({ do: 'away', turn: String(shown.turn), draft: draft() })));
};

element('hand-over', HTMLButtonElement).onclick = () => shown && enqueue({ do: 'leave', turn: shown.turn });

/** @param {KeyboardEvent} event */
function keyOf(event) {
  // A keyboard for another script still has the keys that the buttons are named after.
  const place = /^(?:Key|Digit)(.)$/.exec(event.code)?.[1];
  return (place && !/^[a-z\d]$/i.test(event.key) ? place : event.key).toLowerCase();
}

document.onkeydown = (event) => {
  const key = keyOf(event);
  const target = event.target instanceof HTMLElement ? event.target : document.body;
  // Enter presses a focused button, which leaves Space free to stop the sound.
  const spaceWorks = `input[type=radio]:not(:checked)${shown?.page === 'trial' ? '' : ', button:not(.play)'}`;
  const controlsOwn = `input[type=text], textarea, select${key.startsWith('arrow') ? ', input' : key === ' ' ? `, ${spaceWorks}` : ''}`;
  if (!view?.keys || !Object.hasOwn(view.keys, key) || event.ctrlKey || event.metaKey || event.altKey || target.matches(controlsOwn)) return;
  event.preventDefault();
  view.keys[key]();
};

const events = new EventSource('status');
events.onmessage = (/** @type {MessageEvent} */ event) => {
  /** @type {import('./runner.js').Status} */
  const status = JSON.parse(event.data);
  showProblem('engine', '');
  if (!shown) return;
  if (document.body.ariaBusy !== 'true') setText('health', status.trackerSilent ? say('no_tracking') : '');
  // A second tab must never go on showing someone who has handed over.
  if (status.turn !== shown.turn) return void (waiting === 0 && enqueue());
  view?.onStatus?.(status);
  if (waiting === 0 && status.stops > stopsSeen) {
    stopsSeen = status.stops;
    view?.onStopped?.();
  }
};
events.onerror = () => showProblem('engine', say('problem_stopped'));
// After a reload, no button shows as playing and no loop as set, so none may be.
ask('page')
  .then((page) => enqueue({ do: 'reload', turn: page.turn }))
  .catch(() => showProblem('engine', say('problem_stopped')));
