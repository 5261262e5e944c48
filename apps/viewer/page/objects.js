import { element, make } from '../../web/page/dom.js';
import { Slider, showChildren } from './inputs.js';

/** @typedef {import('./engine.js').SceneObject} SceneObject */
/** @typedef {import('./engine.js').Control} Control */
/** @typedef {(id: string, key: string, value: number) => Promise<unknown>} Change */
/** @typedef {{node: HTMLElement, show: (value: number | null) => void}} Shown */

/**
 * The label, the unit, and the ends of a slider that the file leaves open.
 * @type {Record<string, [string, string, number, number]>}
 */
const SLIDERS = {
  gain: ['Gain', ' dB', -40, 12],
  azimuth: ['Turn left', '°', -180, 180],
  elevation: ['Raise', '°', -90, 90],
  distance: ['Distance', '×', 0, 2],
  x: ['X', '', -1, 1],
  y: ['Y', '', -1, 1],
  z: ['Z', '', -1, 1],
};

/**
 * @param {SceneObject} object
 * @param {Control} control
 * @param {Change} change
 * @returns {Shown}
 */
function sliderFor(object, control, change) {
  const [name, unit, low, high] = SLIDERS[control.key];
  const metres = object.metres && !unit;
  const reach = metres ? 10 : 1;
  const [min, max] = [control.min ?? reach * low, control.max ?? reach * high];
  const input = make('input', { type: 'range', min: String(min), max: String(max), step: 'any', ariaLabel: name });
  const output = make('output', {});
  const slider = new Slider(input, (value) => change(object.id, control.key, value));
  const show = (/** @type {number | null} */ value) => {
    slider.show(value ?? min);
    output.value = value === null ? 'Off' : value.toFixed(max - min > 5 ? 1 : 2) + (metres ? ' m' : unit);
  };
  return { node: make('label', {}, name, output, input), show };
}

/**
 * @param {SceneObject} object
 * @param {Control} control
 * @param {Change} change
 * @returns {Shown}
 */
function controlFor(object, control, change) {
  if (control.key === 'start') return { node: make('button', { onclick: () => change(object.id, 'start', 0) }, 'Start'), show: () => {} };
  if (control.key !== 'on') return sliderFor(object, control, change);
  // One of a group that may also be off is a box.
  const input = make('input', { type: control.min === 1 ? 'radio' : 'checkbox', name: object.group });
  input.onchange = () => change(object.id, 'on', Number(input.checked));
  return { node: make('label', {}, input, object.group ? 'Play this one' : 'On'), show: (value) => (input.checked = value === 1) };
}

/** The controls that a scene allows. */
export class SceneObjects {
  #change;
  /** @type {Shown[][]} */
  #shown = [];

  /** @param {Change} change */
  constructor(change) {
    this.#change = change;
  }

  /** @param {SceneObject[]} all */
  show(all) {
    const objects = [...new Map(all.map((object) => [object.id, object])).values()];
    const withoutValues = objects.map((object) => ({ ...object, controls: object.controls.map((control) => ({ ...control, value: null })) }));
    showChildren(element('objects', HTMLElement), withoutValues, () => {
      this.#shown = objects.map((object) => object.controls.map((control) => controlFor(object, control, this.#change)));
      return objects.map((object, index) => make('fieldset', {}, make('legend', {}, object.name || object.id), ...this.#shown[index].map(({ node }) => node)));
    });
    objects.forEach((object, index) => object.controls.forEach(({ value }, place) => this.#shown[index][place].show(value)));
  }
}
