// The two ways to answer a localisation trial. Azimuth grows to the left.
import { make } from '../../web/page/dom.js';
import { headDial } from './controls.js';
import { soundRow } from './scales.js';
import { say } from './text.js';

/** @typedef {import('./runner.js').Scale} Scale */

const VIEWS = {
  azimuth: { limit: 180, zeroDegrees: 90, marks: { north: 'front', south: 'back', west: 'left', east: 'right' }, sides: ['left', 'right'] },
  elevation: { limit: 90, zeroDegrees: 0, marks: { north: 'up', south: 'down' }, sides: ['up', 'down'] },
};

/**
 * The sphere from above or from the side. A slider gives the same angle from the keyboard.
 * @param {'azimuth' | 'elevation'} angle
 * @param {number | null} kept
 */
function sphereView(angle, kept) {
  const { limit, zeroDegrees, marks, sides } = VIEWS[angle];
  const title = say(`localisation_${angle}`);
  const input = make('input', { type: 'range', min: String(-limit), max: String(limit), value: '0', ariaLabel: title, dir: angle === 'azimuth' ? 'rtl' : 'ltr' });
  const output = make('output', {}, '–');
  const pointer = make('div', { className: 'pointer', hidden: true });
  const labels = Object.entries(marks).map(([className, key]) => make('span', { className }, say(key)));
  const globe = make('div', { className: `globe ${angle === 'elevation' ? 'side' : ''}`, ariaHidden: 'true' }, make('div', { className: 'head' }), pointer, ...labels);
  /** @param {number} degrees */
  function set(degrees) {
    input.valueAsNumber = degrees;
    const value = input.valueAsNumber;
    pointer.hidden = false;
    pointer.style.rotate = `${-zeroDegrees - value}deg`;
    output.value = `${Math.abs(value)}° ${value % 180 === 0 ? '' : say(sides[value > 0 ? 0 : 1])}`;
  }
  input.oninput = input.onclick = () => set(input.valueAsNumber);
  globe.onpointerdown = globe.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    if (event.type === 'pointerdown') globe.setPointerCapture(event.pointerId);
    const { left, top, width, height } = globe.getBoundingClientRect();
    const [right, up] = [event.clientX - left - width / 2, top + height / 2 - event.clientY];
    set(Math.round((180 / Math.PI) * (angle === 'azimuth' ? Math.atan2(-right, up) : Math.atan2(up, Math.abs(right)))));
  };
  if (kept !== null) set(kept);
  return { node: make('div', { className: 'view' }, make('span', {}, title), globe, input, output), degrees: () => (pointer.hidden ? null : input.valueAsNumber) };
}

/**
 * The elevation starts at the horizon, where most targets are.
 * @param {HTMLButtonElement[]} buttons
 * @param {(number | null)[]} kept
 * @returns {Scale}
 */
export function sphere(buttons, kept) {
  const views = [sphereView('azimuth', kept[0] ?? null), sphereView('elevation', kept[1] ?? 0)];
  return {
    node: make('div', {}, soundRow(buttons), make('div', { className: 'sphere' }, ...views.map(({ node }) => node))),
    grades: () => views.map(({ degrees }) => degrees()),
  };
}

/**
 * The engine reads the answer from the tracker itself.
 * @param {HTMLButtonElement[]} buttons
 * @returns {Scale}
 */
export function head(buttons) {
  const dial = headDial();
  return { node: make('div', {}, soundRow(buttons), dial.node), grades: () => [], onStatus: ({ yaw }) => dial.turn(yaw) };
}
