import { reasonOf, showProblem } from '../../web/page/dom.js';
import * as engine from './engine.js';

/** The engine's newest word. The page shows this, and keeps no settings of its own. */
export class State {
  description;
  status;
  /** The program no longer answers. */
  stopped = false;
  /** @type {((description: engine.Description) => void)[]} */
  #describers = [];
  /** @type {((status: engine.Status) => void)[]} */
  #followers = [];
  /** @type {Promise<unknown>} */
  #lastCommand = Promise.resolve();
  #refresh = engine.newestOnly(async () => {
    if (this.status.revision > this.description.revision) this.#takeDescription(await engine.describe());
  });

  /**
   * @param {engine.Description} description
   * @param {engine.Status} status
   */
  constructor(description, status) {
    this.description = description;
    this.status = status;
  }

  /** @param {(description: engine.Description) => void} show Called now, and after each change. */
  onDescription(show) {
    this.#describers.push(show);
    show(this.description);
  }

  /** @param {(status: engine.Status) => void} show Called now, and many times a second. */
  onStatus(show) {
    this.#followers.push(show);
    show(this.status);
  }

  /** @param {engine.Description} description */
  #takeDescription(description) {
    if (description.revision >= this.description.revision) this.description = description;
    for (const show of this.#describers) show(this.description);
  }

  /** @param {engine.Status} status */
  takeStatus(status) {
    this.status = status;
    if (this.stopped) this.#setStopped(false);
    this.#refresh(null);
    for (const show of this.#followers) show(status);
  }

  takeLoss() {
    if (this.stopped) return;
    this.status = { ...this.status, state: /** @type {const} */ ('paused'), opening: false, failure: '', peaks: [0, 0], tracker: null };
    this.#setStopped(true);
    for (const show of this.#followers) show(this.status);
  }

  /** @param {boolean} stopped */
  #setStopped(stopped) {
    this.stopped = stopped;
    showProblem('command', '');
    showProblem('engine', stopped ? 'Periphon has stopped. Run “periphon view” again, and open the address that it prints.' : '');
    this.#takeDescription(this.description);
  }

  /**
   * Commands reach the engine in the order in which they were given.
   * @param {string} name
   * @param {Record<string, string | number>} [fields]
   * @returns {Promise<boolean>} Whether it worked. If not, the page says why.
   */
  command(name, fields) {
    const send = async () => {
      try {
        this.#takeDescription(await engine.command(name, fields));
        showProblem('command', '');
        return true;
      } catch (error) {
        if (!this.stopped) showProblem('command', `That did not work: ${reasonOf(error)}.`);
        this.#takeDescription(this.description);
        return false;
      }
    };
    const sent = this.#lastCommand.then(send);
    this.#lastCommand = sent;
    return sent;
  }
}
