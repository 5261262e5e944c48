import * as engine from './engine.js';
import { clamp, conjugate, facing, fromAngles, multiply } from './pose.js';

/** @typedef {import('./pose.js').Pose} Pose */

const KEY_DEGREES = 5;
/** Long enough for the engine to have taken a pose and reported it back. */
const OWN_POSE_MS = 300;

/** Turns the mouse and the keys into a pose, and gives the one that picture and sound share. */
export class Looking {
  #state;
  /** The last that this page sent. @type {Pose} */
  #sent = [1, 0, 0, 0];
  #sentAtMs = -Infinity;
  #send = engine.newestOnly(engine.look);

  /**
   * @param {HTMLElement} stage
   * @param {import('./state.js').State} state
   * @param {() => number} degreesPerPixel Negative where a drag pulls the picture along.
   */
  constructor(stage, state, degreesPerPixel) {
    this.#state = state;
    /** @type {PointerEvent | null} */
    let last = null;
    stage.onpointerdown = (event) => {
      if (event.button !== 0) return;
      stage.setPointerCapture(event.pointerId);
      last = event;
    };
    stage.onpointermove = (event) => {
      if (last?.pointerId !== event.pointerId) return;
      this.turn((last.clientX - event.clientX) * degreesPerPixel(), (last.clientY - event.clientY) * degreesPerPixel());
      last = event;
    };
    stage.onlostpointercapture = () => (last = null);
  }

  /** The engine's, unless ours is newer and on its way there. */
  #look() {
    return performance.now() - this.#sentAtMs < OWN_POSE_MS ? this.#sent : this.#state.status.look;
  }

  /** With a tracker, the engine adds the head's own turn. */
  head() {
    return this.#state.description.tracked ? this.#state.status.head : this.#look();
  }

  /**
   * @param {number} leftDegrees
   * @param {number} upDegrees
   */
  turn(leftDegrees, upDegrees) {
    const { tracked, offers } = this.#state.description;
    if (!offers.look || this.#state.stopped) return;
    const { yaw, pitch } = facing(this.#look());
    // A file's initial view may have a roll, and a tracked head keeps its own horizon.
    const roll = multiply(conjugate(fromAngles(yaw, pitch)), this.#look());
    this.set(multiply(fromAngles(yaw + leftDegrees, tracked ? pitch : clamp(pitch + upDegrees, -89, 89)), roll));
  }

  /** @param {Pose} pose */
  set(pose) {
    this.#sent = pose;
    this.#sentAtMs = Infinity;
    this.#send(pose).then(() => (this.#sentAtMs = performance.now()));
  }

  recentre() {
    // This also replaces any pose that is still waiting to be sent.
    this.set(this.#state.description.picture?.initialView ?? [1, 0, 0, 0]);
    if (this.#state.description.tracked) this.#state.command('recentre');
  }

  /** @returns {Record<string, () => void>} */
  keys() {
    return {
      arrowleft: () => this.turn(KEY_DEGREES, 0),
      arrowright: () => this.turn(-KEY_DEGREES, 0),
      arrowup: () => this.turn(0, KEY_DEGREES),
      arrowdown: () => this.turn(0, -KEY_DEGREES),
    };
  }
}
