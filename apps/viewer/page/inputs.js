// Controls that show the engine's value, and pass on the user's.
import { element, make } from '../../web/page/dom.js';
import { newestOnly } from './engine.js';

/** @typedef {import('./engine.js').Entry} Entry */

export class Slider {
  #input;
  #enginesValue = 0;
  #held = false;
  #sending = false;

  /**
   * @param {HTMLInputElement} input
   * @param {(value: number) => Promise<unknown>} send
   */
  constructor(input, send) {
    this.#input = input;
    const sendNewest = newestOnly(send);
    input.oninput = async () => {
      this.#sending = true;
      await sendNewest(input.valueAsNumber);
      this.#sending = false;
      this.show(this.#enginesValue);
    };
    input.onpointerdown = () => {
      this.#held = true;
      const released = new AbortController();
      const release = () => {
        released.abort();
        this.#held = false;
        this.show(this.#enginesValue);
      };
      for (const type of ['pointerup', 'pointercancel', 'blur']) addEventListener(type, release, { signal: released.signal });
    };
  }

  /** @param {number} value It waits while the user's own value is on its way. */
  show(value) {
    this.#enginesValue = value;
    if (!this.#held && !this.#sending) this.#input.valueAsNumber = value;
  }
}

/**
 * Makes the keys that move a slider send a step, which the engine adds to its own value.
 * @param {HTMLInputElement} input
 * @param {(steps: number) => unknown} send
 */
export function sendKeysAsSteps(input, send) {
  /** @type {Record<string, number>} */
  const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -6, PageUp: 6 };
  input.onkeydown = (event) => {
    if (event.defaultPrevented || !Object.hasOwn(steps, event.key)) return;
    event.preventDefault();
    send(steps[event.key]);
  };
}

/** @type {WeakMap<Element, string>} */
const shownFrom = new WeakMap();

/**
 * Rebuilds only when `source` changes, since that would close a menu or lose the focus.
 * @param {HTMLElement} parent
 * @param {unknown} source
 * @param {() => Node[]} build
 */
export function showChildren(parent, source, build) {
  const json = JSON.stringify(source);
  if (shownFrom.get(parent) === json) return;
  shownFrom.set(parent, json);
  const hadFocus = parent !== document.activeElement && parent.contains(document.activeElement);
  parent.replaceChildren(...build());
  if (hadFocus) parent.querySelector('button')?.focus();
}

/**
 * Shows or hides a control, with its label.
 * @param {string} id
 * @param {boolean} offered
 */
export function offer(id, offered) {
  const control = element(id, HTMLElement);
  (control.closest('label') ?? control).hidden = !offered;
}

/**
 * @param {string} id
 * @param {Entry[]} entries
 * @param {string} chosen It is added if it is not among them, as from the command line.
 * @param {boolean} offered
 */
export function showMenu(id, entries, chosen, offered) {
  const menu = element(id, HTMLSelectElement);
  const all = entries.some(({ value }) => value === chosen) ? entries : [...entries, { value: chosen, name: chosen }];
  showChildren(menu, all, () => all.map(({ value, name }) => make('option', { value }, name)));
  if (menu.value !== chosen) menu.value = chosen;
  offer(id, offered);
}

/**
 * @param {number} decibels
 * @param {number} offDb
 */
export const levelText = (decibels, offDb) => (decibels <= offDb ? 'Off' : `${Number(decibels.toFixed(1))} dB`);
