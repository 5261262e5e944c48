// Unit quaternions in the engine's axes: x front, y left, z up.

/** @typedef {[number, number, number, number]} Pose w, x, y, z */

export const RADIANS = Math.PI / 180;

/**
 * @param {number} yaw Degrees to the left.
 * @param {number} pitch Degrees up.
 * @returns {Pose}
 */
export function fromAngles(yaw, pitch) {
  const [turn, lift] = [(yaw * RADIANS) / 2, (pitch * RADIANS) / 2];
  return [Math.cos(turn) * Math.cos(lift), Math.sin(turn) * Math.sin(lift), -Math.cos(turn) * Math.sin(lift), Math.sin(turn) * Math.cos(lift)];
}

/**
 * Where the nose points, in degrees.
 * @param {Pose} pose
 */
export function facing([w, x, y, z]) {
  const [front, left, up] = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)];
  return { yaw: Math.atan2(left, front) / RADIANS, pitch: Math.atan2(up, Math.hypot(front, left)) / RADIANS };
}

/**
 * `b`, then `a`.
 * @param {Pose} a
 * @param {Pose} b
 * @returns {Pose}
 */
export function multiply([aw, ax, ay, az], [bw, bx, by, bz]) {
  return [
    aw * bw - ax * bx - ay * by - az * bz,
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
  ];
}

/**
 * The opposite turn.
 * @param {Pose} pose
 * @returns {Pose}
 */
export const conjugate = ([w, x, y, z]) => [w, -x, -y, -z];

/**
 * @param {{x: number, y: number, z: number, w: number}} orientation WebXR's: x right, y up, z back.
 * @returns {Pose}
 */
export const fromXr = ({ x, y, z, w }) => [w, -z, -x, y];

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
