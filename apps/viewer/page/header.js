import { element, make, setText, showProblem } from '../../web/page/dom.js';
import { offer, showChildren } from './inputs.js';

/** @typedef {import('./engine.js').Description} Description */
/** @typedef {import('./engine.js').Status} Status */

export const TRACKER_LOST_SECONDS = 0.5;
const IDLE_MS = 3000;
const READING_MS = 6000;

/** @type {Record<string, string>} */
export const FORMAT_NAMES = {
  ambix: 'ambiX',
  n3d: 'N3D',
  fuma: 'FuMa',
  tbe: 'TBE (Facebook 360)',
  'a-format': 'A-format',
  youtube: 'YouTube’s first order in 5.1',
  loudspeakers: 'Loudspeakers',
};

/** @param {Description} description */
function soundText({ convention, order, headLocked, channels }) {
  /** @type {Record<string, string>} */
  const kinds = {
    '': `${channels} channels, as they are decoded`,
    silence: 'No sound',
    scene: 'Audio scene',
    loudspeakers: `${channels} channels for loudspeakers, fixed in the room`,
    stereo: 'Stereo, head-locked',
    mono: 'Mono, head-locked',
  };
  return kinds[convention] ?? `Order ${order} ambisonics, ${FORMAT_NAMES[convention] ?? convention}${headLocked ? ', with head-locked stereo' : ''}`;
}

/** @param {Description} description */
function showDescription(description) {
  const { picture, sound, evidence, offers } = description;
  const title = description.title || description.name;
  document.title = title ? `${title} · Periphon` : 'Periphon';
  setText('title', title || 'Periphon');
  offer('picture-line', Boolean(picture));
  if (picture) setText('picture-words', picture.guessed ? `Guessed: ${picture.words}, from ${picture.evidence}` : picture.words.replace(/^./, (first) => first.toUpperCase()));
  offer('sound-line', Boolean(sound));
  setText('format', soundText(description) + (sound?.file ? `, from ${sound.file}` : ''));
  offer('change-sound', hasSoundChoices(description));
  offer('evidence', offers.format && Boolean(evidence));
  setText('evidence', `Going by ${evidence === '--input-format' ? 'your choice of input format' : evidence}`);
}

/** @param {Description} description */
export const hasSoundChoices = ({ offers, picture, sound }) => offers.format || Boolean(picture) || (sound !== null && Math.max(sound.tracks.length, sound.mixes.length) > 1);

/**
 * @param {Status} status
 * @param {boolean} newUnderrun
 */
function healthText({ opening, tracker }, newUnderrun) {
  if (opening) return 'Opening…';
  if (tracker && (tracker.silentSeconds ?? Infinity) > TRACKER_LOST_SECONDS) return 'No head tracking';
  return newUnderrun ? 'The sound broke up: the computer is too busy' : '';
}

/**
 * New notices are laid open, until they have had time to be read beside the playing file.
 * @param {import('./state.js').State} state
 * @param {() => void} onNew
 */
function wireNotices(state, onNew) {
  const box = element('notice-box', HTMLDetailsElement);
  const list = element('notices', HTMLElement);
  /** @type {string[]} */
  let shown = [];
  let closeAtMs = Infinity;
  box.onclick = () => (closeAtMs = Infinity);
  state.onStatus(({ notices, state: now }) => {
    const isNew = notices.some((line) => !shown.includes(line));
    shown = notices;
    if (isNew) onNew();
    if (isNew || (now !== 'playing' && closeAtMs < Infinity)) closeAtMs = performance.now() + READING_MS;
    if (isNew || performance.now() > closeAtMs) box.open = isNew;
    if (!box.open) closeAtMs = Infinity;
    box.hidden = notices.length === 0;
    setText('notice-count', notices.length === 1 ? '1 notice' : `${notices.length} notices`);
    // The title says which file is open, and its folder would fill the box.
    const { name } = state.description;
    const lines = notices.map((line) => (name && line.includes(`${name}: `) ? line.slice(line.indexOf(`${name}: `)) : line));
    showChildren(list, lines, () => lines.map((line) => make('li', {}, line)));
    // Otherwise a drag goes through it to the picture.
    if (box.open) list.classList.toggle('scrolls', list.scrollHeight > list.clientHeight);
  });
}

/**
 * What is playing, and what the engine has to say. It fades from over a picture that is left to play.
 * @param {import('./state.js').State} state
 */
export function wireHeader(state) {
  let idleAtMs = 0;
  const stayFor = (/** @type {number} */ ms) => (idleAtMs = Math.max(idleAtMs, performance.now() + ms));
  for (const type of ['pointermove', 'pointerdown', 'keydown', 'focusin']) addEventListener(type, () => stayFor(IDLE_MS));
  wireNotices(state, () => stayFor(READING_MS));
  state.onDescription((description) => {
    showDescription(description);
    stayFor(IDLE_MS);
  });
  let [underruns, underrunAtMs] = [Infinity, -Infinity];
  state.onStatus((status) => {
    if (status.underruns > underruns) underrunAtMs = performance.now();
    underruns = status.underruns;
    const health = healthText(status, performance.now() < underrunAtMs + READING_MS);
    if (health !== element('health', HTMLElement).textContent || status.state !== 'playing') stayFor(IDLE_MS);
    setText('health', health);
    showProblem('sound', status.failure && `The sound has stopped: ${status.failure}. Play tries again.`);
    document.body.classList.toggle('idle', performance.now() > idleAtMs);
  });
}
