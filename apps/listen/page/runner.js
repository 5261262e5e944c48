// The native side, as the page sees it. test_runner.cpp makes these shapes.

/** @typedef {{training: boolean, number: number, count: number, buttons: number, seconds: number}} Trial */
/**
 * @typedef {object} Page
 * @property {'welcome' | 'ears' | 'level' | 'tracker' | 'trial' | 'questionnaire' | 'done'} page
 * @property {number} turn Changes whenever the page does.
 * @property {string} title
 * @property {'mushra' | 'bs1116' | 'abx'} method
 * @property {string} instructions
 * @property {boolean} tracked
 * @property {string} listener
 * @property {number} answered Trials that this listener has confirmed.
 * @property {number} earsLeft
 * @property {{db: number, min: number, max: number}} level
 * @property {{question: string, choices: string[], required: boolean}[]} questions
 * @property {Trial} trial
 */
/** @typedef {{seconds: number, yaw: number, trackerSilent: boolean, turned: boolean[]}} Status */
/** @typedef {(name: string, fields?: Record<string, string | number>) => Promise<unknown>} Send */
/**
 * @typedef {object} View
 * @property {string} heading
 * @property {Node[]} parts
 * @property {Record<string, () => unknown>} [keys] In lower case.
 * @property {(status: Status) => void} [onStatus]
 * @property {HTMLElement} [focus]
 */

export {};
