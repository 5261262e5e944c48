import { element } from '../../web/page/dom.js';

/**
 * The keys that a control needs when the keyboard has brought the focus to it.
 * @param {Element} control
 * @param {string} key
 */
function needs(control, key) {
  if (key === 'escape') return false;
  if (key === ' ') return control.matches('button, select, summary, input:not([type=range])');
  return control.matches(key.startsWith('arrow') ? 'select, input, #notices' : 'select');
}

/**
 * A control that was only clicked takes no keys, although the browser leaves the focus on it.
 * @param {Record<string, () => unknown>} actions By key, in lower case.
 */
export function listenForKeys(actions) {
  /** @type {Element | null} */
  let clicked = null;
  let clicking = false;
  let timer = 0;
  const onPointer = () => {
    clicking = true;
    document.body.classList.remove('has-tabbed');
    // The focus moves after this event, as it may again when the click is handled.
    clearTimeout(timer);
    timer = setTimeout(() => {
      if (clicking) clicked = document.activeElement;
      clicking = false;
    });
  };
  for (const type of ['pointerdown', 'pointerup']) addEventListener(type, onPointer, true);

  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const key = event.key.toLowerCase();
    const target = event.target instanceof Element ? event.target : document.body;
    const byPointer = clicking || target === clicked;
    if (key === 'tab') [clicked, clicking] = [null, false];
    if (key === 'tab') document.body.classList.add('has-tabbed');
    document.body.classList.toggle('tabbing', key === 'tab');
    if (!Object.hasOwn(actions, key) || event.ctrlKey || event.metaKey || event.altKey || (!byPointer && needs(target, key))) return;
    event.preventDefault();
    // Or Firefox would still press a button when Space comes up.
    if (byPointer) element('stage', HTMLElement).focus();
    actions[key]();
  };
  addEventListener('keydown', onKey, true);
}
