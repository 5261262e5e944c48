import { element, make, reasonOf, setText, showProblem } from '../../web/page/dom.js';
import * as engine from './engine.js';
import { offer, showChildren } from './inputs.js';
import { panelIsOpen, showPanel } from './panels.js';

/** The panel with the playlist, and the media in the viewer's folders. */
export class Files {
  #state;
  #folder = '';
  /** A file that is chosen becomes the sound of the video that is open. */
  #forSound = false;

  /** @param {import('./state.js').State} state */
  constructor(state) {
    this.#state = state;
    element('show-files', HTMLElement).onclick = () => this.toggle();
    element('choose-sound', HTMLElement).onclick = () => this.#show(true);
    let hadFile = true;
    state.onDescription((description) => {
      const hasFile = description.item !== null;
      document.body.classList.toggle('no-file', !hasFile);
      if (hasFile !== hadFile) hasFile ? showPanel(null) : this.#show(false);
      hadFile = hasFile;
      this.#showPlaylist(description);
    });
  }

  toggle() {
    if (panelIsOpen('files')) showPanel(null);
    else this.#show(false);
  }

  /** @param {boolean} forSound */
  #show(forSound) {
    this.#forSound = forSound;
    setText('browse-title', forSound ? `Choose the sound for ${this.#state.description.name}` : 'Open a file');
    this.#showPlaylist(this.#state.description);
    showPanel('files');
    element('files', HTMLElement).focus();
    this.#browse(this.#folder);
  }

  /** @param {engine.Description} description */
  #showPlaylist({ playlist, item }) {
    offer('playlist-section', !this.#forSound && playlist.length > (item === null ? 0 : 1));
    const row = (/** @type {{name: string, fault: string}} */ { name, fault }, /** @type {number} */ value) =>
      make(
        'li',
        {},
        make('button', { ariaCurrent: String(value === item), onclick: () => this.#state.command('item', { value }) }, name, make('small', {}, fault)),
        make('button', { hidden: value === item, ariaLabel: `Remove ${name} from the playlist`, onclick: () => this.#state.command('remove', { value }) }, '×'),
      );
    showChildren(element('playlist', HTMLElement), [playlist, item], () => playlist.map(row));
  }

  /** @param {string} folder */
  async #browse(folder) {
    try {
      this.#showListing(await engine.files(folder));
      this.#folder = folder;
      showProblem('files', '');
    } catch (error) {
      if (!this.#state.stopped) showProblem('files', `${reasonOf(error)}.`);
      if (folder !== '' && folder === this.#folder) this.#browse('');
    }
  }

  /** @param {engine.Listing} listing */
  #showListing(listing) {
    const { folder, parent, folders, files, cutShort, linksLeftOut } = listing;
    const folderRow = (/** @type {string} */ name, /** @type {string} */ path) => make('li', {}, make('button', { className: 'folder', onclick: () => this.#browse(path) }, name));
    setText('folder', folder);
    showChildren(element('entries', HTMLElement), listing, () => [
      ...(parent === null ? [] : [folderRow('↑ Up', parent)]),
      ...folders.map(({ name, value }) => folderRow(`${name}/`, value)),
      ...files.map(({ name, value }) => make('li', {}, make('button', { onclick: () => this.#choose(value) }, name))),
    ]);
    const empty = folders.length + files.length === 0 ? 'There is no video or sound here. For other folders, run “periphon view FOLDER”.' : '';
    const links = linksLeftOut ? 'Links that lead to other folders are left out. ' : '';
    setText('folder-note', cutShort ? 'This folder has too many files to show them all.' : links + empty);
  }

  /** @param {string} value */
  async #choose(value) {
    if (!(await this.#state.command(this.#forSound ? 'sound-file' : 'open', { value }))) return;
    showPanel(null);
    element('stage', HTMLElement).focus();
  }
}
