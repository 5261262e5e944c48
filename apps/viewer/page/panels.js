import { element } from '../../web/page/dom.js';

const NAMES = ['files', 'settings'];

/**
 * Opens one of the side panels, and closes the other.
 * @param {string | null} name Null closes both.
 */
export function showPanel(name) {
  for (const one of NAMES) {
    const [panel, button] = [one, `show-${one}`].map((id) => element(id, HTMLElement));
    // On the button, Space would open the panel again: only those who move by Tab expect that.
    if (one !== name && panel.contains(document.activeElement)) (document.body.classList.contains('has-tabbed') ? button : element('stage', HTMLElement)).focus();
    panel.hidden = one !== name;
    button.ariaExpanded = String(one === name);
  }
}

/** On a phone a panel covers the view, and there is no Escape key. */
export function wirePanels() {
  for (const name of NAMES) element(`close-${name}`, HTMLElement).onclick = () => showPanel(null);
}

/** @param {string} name */
export const panelIsOpen = (name) => !element(name, HTMLElement).hidden;

/**
 * Opens Settings at the first control that a section offers.
 * @param {string} sectionId
 */
export function showSetting(sectionId) {
  showPanel('settings');
  const section = element(sectionId, HTMLElement);
  section.scrollIntoView({ block: 'nearest' });
  [...section.querySelectorAll('select'), ...section.querySelectorAll('button')].find((control) => !control.closest('[hidden]'))?.focus();
}
