// The native side, as the page sees it. test_runner_json.cpp makes these shapes.

/**
 * @typedef {object} Trial
 * @property {boolean} training
 * @property {number} run The staircase that it belongs to, from 1. Otherwise 0.
 * @property {number} number
 * @property {number} count Of trials, or of staircases.
 * @property {string} letters One for each button. R is the open reference.
 * @property {number} seconds
 * @property {number} [playsLeft] Absent if the sound loops.
 * @property {boolean} [lastCorrect] For a staircase with feedback.
 */
/** @typedef {{question: string, labels: string[], slider: boolean, min: number, max: number, step: number}} Attribute */
/**
 * @typedef {object} Page
 * @property {'welcome' | 'consent' | 'ears' | 'level' | 'tracker' | 'familiarisation' | 'trial' | 'rest' | 'questionnaire' | 'done'} page
 * @property {number} turn Changes whenever the page does.
 * @property {number} stops How often the sound has stopped without a button being pressed.
 * @property {Record<string, string>} text
 * @property {string} draft What View.draft last gave on this page, as JSON. Empty at first.
 * @property {string} title
 * @property {'mushra' | 'bs1116' | 'abx' | 'localisation' | 'preference' | 'rating' | 'staircase'} method
 * @property {string} instructions
 * @property {string} consent
 * @property {boolean} tracked
 * @property {boolean} ties
 * @property {boolean} headPointing
 * @property {Attribute[]} attributes
 * @property {string} listener
 * @property {number} answered Trials that this listener has confirmed.
 * @property {number} earsLeft
 * @property {number} earsCount
 * @property {{db: number, min: number, max: number}} level
 * @property {{question: string, choices: string[], required: boolean}[]} questions
 * @property {{number: number, count: number, buttons: number}} examples
 * @property {Trial} trial
 */
/** @typedef {{turn: number, stops: number, seconds: number, restSeconds: number, yaw: number, pitch: number, trackerSilent: boolean, turned: boolean[]}} Status */
/** @typedef {(name: string, fields?: Record<string, string | number>) => Promise<Page | null>} Send Gives null if it was refused. */
/**
 * @typedef {object} View
 * @property {string} heading
 * @property {Node[]} parts
 * @property {Record<string, () => unknown>} [keys] In lower case.
 * @property {(status: Status) => void} [onStatus]
 * @property {() => void} [onStopped] The sound stopped by itself.
 * @property {() => unknown} [draft] What is not yet confirmed, to be kept through a reload.
 * @property {HTMLElement} [focus]
 */
/**
 * How a method lays its buttons out and takes its answer.
 * @typedef {object} Scale
 * @property {Node} node
 * @property {() => (number | null)[]} grades Null where none is given yet.
 * @property {string[]} [names] Of the grades, for saying which are missing.
 * @property {(button: number | null) => void} [follow] Told what is playing.
 * @property {(status: Status) => void} [onStatus]
 * @property {Record<string, () => unknown>} [keys]
 */

export {};
