// The listener's words, in the test's language. page_text.cpp has the English.

/** @type {Record<string, string>} */
let words = { problem_stopped: 'Periphon has stopped. Please call the experimenter.' };

/** @param {Record<string, string>} text */
export function useText(text) {
  words = text;
  document.documentElement.lang = text.language;
  document.documentElement.dir = text.direction;
}

/**
 * @param {string} key
 * @param {Record<string, string | number>} [values] For each {name}.
 */
export const say = (key, values = {}) => words[key].replace(/\{([a-z]+)\}/g, (_, name) => String(values[name]));
