// Parts that several pages have.
import { make } from '../../web/page/dom.js';

/** @param {string} words */
export const paragraph = (words) => make('p', {}, words);
/** @param {(Node | string)[]} parts */
export const row = (...parts) => make('div', { className: 'row' }, ...parts);
/**
 * @param {string} label
 * @param {() => unknown} onclick
 */
export const nextButton = (label, onclick) => make('button', { className: 'next', onclick }, label);

/** A head from above, which turns as the listener's does. */
export function headDial() {
  const head = make('div', { className: 'head' });
  return {
    node: make('div', { className: 'dial', ariaHidden: 'true' }, head),
    turn: (/** @type {number} */ yawDegrees) => void (head.style.rotate = `${-yawDegrees}deg`),
  };
}

/** Buttons that each play a sound. At most one is pressed. */
export class PlayButtons {
  /** @type {number | null} */
  playing = null;
  #last = 0;
  #send;
  /** @type {(button: number | null) => void} */
  onChange = () => {};
  /** @type {(page: import('./runner.js').Page) => void} */
  onPlayed = () => {};

  /**
   * @param {string[]} labels
   * @param {import('./runner.js').Send} send
   */
  constructor(labels, send) {
    this.#send = send;
    this.buttons = labels.map((label, index) => make('button', { className: 'play', ariaPressed: 'false', onclick: () => this.play(index) }, label));
  }

  /** @param {number | null} button */
  async play(button) {
    this.show(button);
    const page = await this.#send(button === null ? 'stop' : 'play', { button: this.#last });
    if (page && button !== null) this.onPlayed(page);
    if (!page && this.playing === button) this.show(null);
  }

  toggle() {
    return this.play(this.playing === null ? this.#last : null);
  }

  /** @param {number | null} button */
  show(button) {
    this.playing = button;
    this.#last = button ?? this.#last;
    this.buttons.forEach((other, index) => (other.ariaPressed = String(index === button)));
    this.onChange(button);
  }
}
