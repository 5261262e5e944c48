// The scales and choices that take an answer. Each starts from the grades that a reload kept.
import { make } from '../../web/page/dom.js';
import { say } from './text.js';

/** @typedef {import('./runner.js').Scale} Scale */
/** @typedef {(number | null)[]} Grades */

/** @param {HTMLButtonElement[]} buttons */
export const soundRow = (buttons) => make('div', { className: 'row sounds' }, ...buttons);

/**
 * A slider that has no grade until it is used.
 * @param {Partial<HTMLInputElement>} range
 * @param {number | null} kept
 * @param {number} decimals
 */
function gradeSlider(range, kept, decimals) {
  const input = make('input', { type: 'range', className: 'unset', ...range });
  const output = make('output', { ariaHidden: 'true' }, '–');
  const set = () => {
    output.value = input.valueAsNumber.toFixed(decimals);
    input.className = '';
  };
  // A click or a key at the very end moves nothing, but is a grade.
  input.oninput = input.onclick = set;
  input.onkeydown = ({ key }) => void (/^(Home|End|Arrow|Page)/.test(key) && set());
  if (kept !== null) {
    input.valueAsNumber = kept;
    set();
  }
  return { input, output, grade: () => (output.value === '–' ? null : input.valueAsNumber) };
}

/**
 * Only the slider of the sound that is playing can move, so that no grade lands on another.
 * @param {HTMLButtonElement[]} buttons The first is the open reference.
 * @param {boolean} mushra
 * @param {Grades} kept
 * @returns {Scale}
 */
export function sliders(buttons, mushra, kept) {
  const range = mushra ? { min: '0', max: '100', step: '1', value: '0' } : { min: '1', max: '5', step: '0.1' };
  const names = buttons.slice(1).map((button) => button.textContent ?? '');
  const columns = names.map((sound, index) => gradeSlider({ disabled: true, ariaLabel: say('trial_grade', { sound }), ...range }, kept[index] ?? (mushra ? null : 5), mushra ? 0 : 1));
  const labels = [5, 4, 3, 2, 1].map((point) =>
    make('span', {}, make('span', {}, say(`${mushra ? 'mushra' : 'bs1116'}_${point}`)), make('span', { dir: 'ltr' }, mushra ? `${20 * point - 20}–${20 * point}` : String(point))),
  );
  const legend = make('div', { className: 'column labels' }, make('span', {}), make('div', { className: mushra ? 'bands' : 'bands points' }, ...labels), buttons[0]);
  return {
    node: make('div', { className: 'scale' }, legend, ...columns.map(({ input, output }, index) => make('div', { className: 'column' }, output, input, buttons[index + 1]))),
    follow: (playing) => {
      const hadFocus = columns.find(({ input }) => input === document.activeElement);
      columns.forEach(({ input }, index) => (input.disabled = index + 1 !== playing));
      if (playing !== null) (columns[playing - 1]?.input ?? buttons[0]).focus();
      else if (hadFocus) buttons[columns.indexOf(hadFocus) + 1].focus();
    },
    grades: () => columns.map(({ grade }) => grade()),
    names,
  };
}

/**
 * @param {string} name Of the group.
 * @param {string[]} labels
 * @param {number | null} kept
 */
function radioGroup(name, labels, kept) {
  const radios = labels.map((_, index) => make('input', { type: 'radio', name, checked: index === kept }));
  const chosen = () => (radios.some((radio) => radio.checked) ? radios.findIndex((radio) => radio.checked) : null);
  return { radios, chosen, nodes: radios.map((radio, index) => make('label', {}, radio, ` ${labels[index]}`)) };
}

/**
 * One of several answers, which the number keys also give.
 * @param {HTMLButtonElement[]} buttons
 * @param {string[]} answers
 * @param {Grades} kept
 * @returns {Scale}
 */
export function choice(buttons, answers, kept) {
  const { radios, chosen, nodes } = radioGroup('answer', answers, kept[0] ?? null);
  return {
    node: make('div', {}, soundRow(buttons), make('fieldset', {}, make('legend', {}, say('trial_answer')), ...nodes)),
    grades: () => [chosen()],
    keys: Object.fromEntries(radios.map((radio, index) => [index + 1, () => radio.click()])),
  };
}

/**
 * @param {import('./runner.js').Attribute} attribute
 * @param {number} index
 * @param {number | null} kept
 */
function ratingScale({ question, labels, slider, min, max, step }, index, kept) {
  if (!slider) {
    const { radios, chosen, nodes } = radioGroup(`rating${index}`, labels, kept === null ? null : kept - 1);
    // A point may have no label of its own.
    radios.forEach((radio, point) => (radio.ariaLabel = labels[point] || String(point + 1)));
    return { parts: [make('div', { className: 'points' }, ...nodes)], grade: () => (chosen() ?? -1) + 1 || null };
  }
  const decimals = Math.max(...[min, step].map((value) => String(value).split('.')[1]?.length ?? 0));
  const { input, output, grade } = gradeSlider({ min: String(min), max: String(max), step: String(step), value: String((min + max) / 2), ariaLabel: question }, kept, decimals);
  return { parts: [output, input, make('div', { className: 'ends' }, ...labels.map((label) => make('span', {}, label)))], grade };
}

/**
 * @param {HTMLButtonElement[]} buttons
 * @param {import('./runner.js').Attribute[]} attributes
 * @param {Grades} kept
 * @returns {Scale}
 */
export function ratings(buttons, attributes, kept) {
  const scales = attributes.map((attribute, index) => ratingScale(attribute, index, kept[index] ?? null));
  const boxes = scales.map(({ parts }, index) => make('fieldset', {}, make('legend', {}, attributes[index].question), ...parts));
  return {
    node: make('div', { className: 'ratings' }, soundRow(buttons), ...boxes),
    grades: () => scales.map(({ grade }) => grade()),
    names: attributes.map(({ question }) => question),
  };
}
