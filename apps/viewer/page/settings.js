import { element, setText } from '../../web/page/dom.js';
import { FORMAT_NAMES, TRACKER_LOST_SECONDS, hasSoundChoices } from './header.js';
import { Slider, levelText, offer, showMenu } from './inputs.js';
import { SceneObjects } from './objects.js';
import { panelIsOpen, showPanel, showSetting } from './panels.js';

/** @typedef {import('./engine.js').Description} Description */

/** @param {[string, string][]} pairs Each value and its name. */
const entries = (pairs) => pairs.map(([value, name]) => ({ value, name }));

const AUTOMATIC = { value: '', name: 'Automatic' };
const SPEEDS = entries([0.5, 0.75, 1, 1.25, 1.5, 2].map((speed) => [String(speed), speed === 1 ? 'Normal' : `${speed}×`]));
const DRC_EFFECTS = entries([
  ['', 'Off'],
  ['general', 'General'],
  ['night', 'Late at night'],
  ['noisy', 'In a noisy place'],
  ['limited', 'Small loudspeakers'],
  ['low-level', 'At a low level'],
  ['dialog', 'Clearer dialogue'],
  ['clipping', 'Only prevent clipping'],
]);
const LOUDNESSES = entries([['', 'As it is'], ['-31', '−31 LUFS'], ['-23', '−23 LUFS (broadcast)'], ['-16', '−16 LUFS (streaming)']]);
const PROJECTIONS = entries([
  ['equirect', '360° equirectangular'],
  ['180', '180° (VR180)'],
  ['cubemap', 'Cube map'],
  ['eac', 'Equi-angular cube map (YouTube)'],
  ['flat', 'Flat screen'],
]);
const PACKINGS = entries([['mono', 'One picture (2D)'], ['left-right', 'Left-right 3D'], ['top-bottom', 'Top-bottom 3D']]);

/** @param {import('./engine.js').Status['tracker']} tracker */
function trackerText(tracker) {
  if (!tracker) return 'Mouse and keys';
  if (tracker.silentSeconds === null) return tracker.port > 0 ? `Waiting on port ${tracker.port}` : 'Waiting';
  return tracker.silentSeconds > TRACKER_LOST_SECONDS ? `Silent for ${Math.round(tracker.silentSeconds)} s` : `${Math.round(tracker.rateHz)} poses a second`;
}

/** @param {Description} description */
function showListening(description) {
  const { offers, sound, loudnessLufs } = description;
  showMenu('device', [{ value: '', name: 'System default' }, ...description.devices], description.device, true);
  showMenu('ears', entries(description.ears.map((name, index) => [String(index), name])), String(description.chosenEars), offers.ears);
  showMenu('speed', SPEEDS, String(description.speed), Boolean(sound));
  showMenu('drc', [...DRC_EFFECTS, ...(sound?.drcSets ?? [])], description.drc, offers.levels);
  const loudness = offers.loudness ? LOUDNESSES : entries([['', 'Not stated in the file']]);
  showMenu('loudness', loudness, offers.loudness ? String(loudnessLufs ?? '') : '', offers.levels);
  element('loudness', HTMLSelectElement).disabled = !offers.loudness;
  offer('head-locked', offers.headLocked);
  setText('head-locked-value', levelText(description.headLockedDb, -60));
  offer('focus', offers.focus);
  setText('focus-value', description.focusDb < 0 ? `${description.focusDb} dB` : 'No focus');
  offer('focus-width', offers.focus && description.focusDb < 0);
  setText('focus-width-value', `${description.focusWidthDegrees}°`);
  offer('upmix', offers.upmix);
  element('upmix', HTMLInputElement).checked = description.upmix;
}

/** @param {Description} description */
function showFile(description) {
  const { offers, sound, picture } = description;
  offer('sound-section', hasSoundChoices(description));
  offer('picture-section', Boolean(picture));
  if (sound) {
    showMenu('input-format', [AUTOMATIC, ...entries(Object.entries(FORMAT_NAMES))], sound.format, offers.format);
    showMenu('track', [AUTOMATIC, ...sound.tracks], sound.track, sound.tracks.length > 1);
    showMenu('mix', [AUTOMATIC, ...sound.mixes], sound.mix, sound.mixes.length > 1);
    offer('sound-file-row', Boolean(picture));
    setText('sound-file', sound.file || 'the video’s own');
    offer('own-sound', Boolean(sound.file));
  }
  if (picture) {
    showMenu('projection', [AUTOMATIC, ...PROJECTIONS], picture.chosenProjection, true);
    showMenu('stereo', [AUTOMATIC, ...PACKINGS], picture.chosenPacking, true);
  }
}

/** @param {import('./state.js').State} state */
export function wireSettings(state) {
  // Each control is named after its command.
  for (const menu of element('settings', HTMLElement).querySelectorAll('select')) menu.onchange = () => state.command(menu.id, { value: menu.value });
  const [headLocked, focus, focusWidth] = ['head-locked', 'focus', 'focus-width'].map((id) => new Slider(element(id, HTMLInputElement), (value) => state.command(id, { value })));
  const upmix = element('upmix', HTMLInputElement);
  upmix.onchange = () => state.command('upmix', { value: Number(upmix.checked) });
  element('find-devices', HTMLElement).onclick = () => state.command('find-devices');
  element('own-sound', HTMLElement).onclick = () => state.command('sound-file', { value: '' });
  element('show-settings', HTMLElement).onclick = () => showPanel(panelIsOpen('settings') ? null : 'settings');
  element('change-picture', HTMLElement).onclick = () => showSetting('picture-section');
  element('change-sound', HTMLElement).onclick = () => showSetting('sound-section');
  const objects = new SceneObjects((id, key, value) => state.command('object', { id, key, value }));

  state.onDescription((description) => {
    showListening(description);
    showFile(description);
    headLocked.show(description.headLockedDb);
    focus.show(description.focusDb);
    focusWidth.show(description.focusWidthDegrees);
    objects.show(description.objects);
    for (const id of ['change-picture', 'change-sound']) element(id, HTMLButtonElement).disabled = state.stopped;
    if (state.stopped) showPanel(null);
  });
  state.onStatus((status) => {
    setText('tracker', trackerText(status.tracker));
    setText('underruns', String(status.underruns));
  });
}
