// A headset's controllers, by WebXR's standard mapping of their buttons.

/** @typedef {{playOrPause: () => unknown, skip: (steps: number) => unknown, recentre: () => unknown, leave: () => unknown}} Actions */

/** B or Y. Controllers that have neither leave by a long squeeze. */
const UPPER_BUTTON = 5;
const LONG_SQUEEZE_MS = 1500;
/** Left to right, on a touchpad and on a thumbstick. */
const [PAD_AXIS, STICK_AXIS] = [0, 2];
const PAD_BUTTON = 2;
const PUSHED = 0.6;
const REPEAT_MS = 500;

export class Controllers {
  #session;
  #actions;
  #squeezedAtMs = Infinity;
  #push = { steps: 0, atMs: 0 };

  /**
   * @param {XRSession} session
   * @param {Actions} actions
   */
  constructor(session, actions) {
    this.#session = session;
    this.#actions = actions;
    session.addEventListener('select', actions.playOrPause);
    session.addEventListener('squeeze', actions.recentre);
    session.addEventListener('squeezestart', () => (this.#squeezedAtMs = performance.now()));
    session.addEventListener('squeezeend', () => (this.#squeezedAtMs = Infinity));
  }

  /** Call it in each frame. */
  poll() {
    const nowMs = performance.now();
    const pads = [...this.#session.inputSources].flatMap(({ gamepad }) => (gamepad?.mapping === 'xr-standard' ? [gamepad] : []));
    if (pads.some(({ buttons }) => buttons[UPPER_BUTTON]?.pressed) || nowMs - this.#squeezedAtMs > LONG_SQUEEZE_MS) this.#actions.leave();
    const sideways = pads.flatMap(({ axes, buttons }) => [axes[STICK_AXIS], buttons[PAD_BUTTON]?.pressed ? axes[PAD_AXIS] : 0]);
    const steps = Math.sign(sideways.find((axis) => Math.abs(axis) > PUSHED) ?? 0);
    if (steps === this.#push.steps && nowMs - this.#push.atMs < REPEAT_MS) return;
    this.#push = { steps, atMs: nowMs };
    if (steps !== 0) this.#actions.skip(steps);
  }
}
