// The native engine, as the page sees it. session_json.cpp makes these shapes.
import { ask } from '../../web/page/requests.js';

/** @typedef {import('./pose.js').Pose} Pose */
/** @typedef {{value: string, name: string}} Entry */
/**
 * @typedef {object} Picture
 * @property {'equirectangular' | 'cubemap' | 'eac' | 'mesh' | 'flat'} projection
 * @property {'mono' | 'top-bottom' | 'left-right' | 'custom'} packing
 * @property {boolean} rightEyeFirst
 * @property {Pose} centre
 * @property {Pose} initialView
 * @property {number[]} crop
 * @property {number} paddingPixels
 * @property {number} meshes
 * @property {number} zeroSeconds The container's time when the engine's is 0.
 * @property {number} startSeconds The container's time for the first frame.
 * @property {string} words
 * @property {string} evidence
 * @property {boolean} guessed
 * @property {string} chosenProjection
 * @property {string} chosenPacking
 */
/** @typedef {{file: string, format: string, track: string, mix: string, tracks: Entry[], mixes: Entry[], drcSets: Entry[]}} Sound */
/** @typedef {{key: string, min: number | null, max: number | null, value: number | null}} Control */
/** @typedef {{id: string, name: string, group: string, metres: boolean, controls: Control[]}} SceneObject */
/** @typedef {Record<'ears' | 'headLocked' | 'map' | 'look' | 'focus' | 'upmix' | 'format' | 'levels' | 'loudness' | 'rightMeter', boolean>} Offers */
/**
 * @typedef {object} Description
 * @property {number} revision Grows whenever any of this may have changed.
 * @property {number} opened Counts the files that have been opened.
 * @property {string} name
 * @property {string} title
 * @property {number} seconds
 * @property {boolean} endless
 * @property {string} convention
 * @property {string} evidence
 * @property {number} channels
 * @property {number | null} order
 * @property {boolean} headLocked
 * @property {Picture | null} picture
 * @property {Sound | null} sound Null while no file is open.
 * @property {SceneObject[]} objects
 * @property {{name: string, fault: string}[]} playlist
 * @property {number | null} item
 * @property {Offers} offers
 * @property {boolean} tracked
 * @property {number} volumeDb
 * @property {[number, number]} volumeRangeDb
 * @property {number} headLockedDb
 * @property {number} focusDb
 * @property {number} focusWidthDegrees
 * @property {number} speed
 * @property {boolean} upmix
 * @property {string} drc
 * @property {number | null} loudnessLufs
 * @property {string} device
 * @property {Entry[]} devices
 * @property {string[]} ears
 * @property {number} chosenEars
 */
/**
 * @typedef {object} Status
 * @property {number} revision
 * @property {number} opened
 * @property {'paused' | 'playing' | 'finished' | 'failed'} state
 * @property {boolean} opening
 * @property {number} seconds The media time at the ear, when the wall clock read `clockMs`.
 * @property {number} clockMs
 * @property {number} speed
 * @property {Pose} head
 * @property {Pose} look What the pages have asked for.
 * @property {number[]} peaks
 * @property {number} underruns
 * @property {boolean} loop
 * @property {string} failure
 * @property {{port: number, rateHz: number, silentSeconds: number | null} | null} tracker
 * @property {number} noticeCount
 * @property {string[]} notices
 */
/** @typedef {{width: number, height: number, shares: number[], glow: number[], levelDb: number, azimuth: number, elevation: number}} SoundMap */
/** @typedef {{folder: string, parent: string | null, folders: Entry[], files: Entry[], cutShort: boolean, linksLeftOut: boolean}} Listing */

/** @returns {Promise<Description>} */
export const describe = () => ask('description');

/** @returns {Promise<Status>} */
export const status = () => ask('now');

/** @returns {Promise<SoundMap>} */
export const soundMap = () => ask('sound-map');

/**
 * @param {string} folder Empty for the top.
 * @returns {Promise<Listing>}
 */
export const files = (folder) => ask(`files?${new URLSearchParams({ folder })}`);

/** @param {number} index */
export async function mesh(index) {
  const response = await fetch(`mesh?index=${index}`);
  if (!response.ok) throw new Error(await response.text());
  return new Float32Array(await response.arrayBuffer());
}

/**
 * @param {string} name
 * @param {Record<string, string | number>} [fields]
 * @returns {Promise<Description>}
 */
export const command = (name, fields) => ask('command', { do: name, ...fields });

/**
 * @param {Pose} pose
 * @returns {Promise<{clockMs: number}>} When the engine had it.
 */
export const look = ([w, x, y, z]) => ask('look', { w, x, y, z });

/**
 * Sends one value at a time, so that none overtakes another, and skips all but the newest.
 * @template Value
 * @param {(value: Value) => Promise<unknown>} send
 * @returns {(value: Value) => Promise<void>} Settles when nothing is left to send.
 */
export function newestOnly(send) {
  /** @type {Value[]} */
  let waiting = [];
  /** @type {Promise<void> | null} */
  let sending = null;
  const sendAll = async () => {
    // A lost engine is reported by the status feed.
    while (waiting.length > 0) await send(waiting.splice(0)[0]).catch(() => {});
    sending = null;
  };
  return (value) => {
    waiting = [value];
    return (sending ??= sendAll());
  };
}

/**
 * The media time that is at the ear now.
 * @param {Status} status
 */
export function secondsNow(status) {
  return status.seconds + (status.state === 'playing' ? (status.speed * (Date.now() - status.clockMs)) / 1000 : 0);
}
