import { element, setText } from '../../web/page/dom.js';
import { Slider, levelText, offer, sendKeysAsSteps } from './inputs.js';

/** @typedef {import('./state.js').State} State */

export const SEEK_SECONDS = 5;

/** @param {number} seconds */
function clockText(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const pad = (/** @type {number} */ part) => String(part).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${pad(minutes)}` : minutes}:${pad(whole % 60)}`;
}

/** @param {State} state */
function wireTimeline(state) {
  const input = element('seek', HTMLInputElement);
  const slider = new Slider(input, async (value) => {
    if (await state.command('seek', { value })) slider.show(value);
  });
  sendKeysAsSteps(input, (steps) => state.command('skip', { value: SEEK_SECONDS * steps }));
  state.onStatus((status) => {
    const { seconds, endless, revision } = state.description;
    // One from before the last command would pull the timeline back for a moment.
    if (status.revision < revision) return;
    input.max = String(endless ? Math.max(seconds, status.seconds) : seconds);
    slider.show(status.seconds);
    input.ariaValueText = clockText(status.seconds);
    setText('time', endless ? `${clockText(status.seconds)}, no end` : `${clockText(status.seconds)} / ${clockText(seconds)}`);
  });
}

/** @param {State} state */
function wireVolume(state) {
  const input = element('volume', HTMLInputElement);
  const slider = new Slider(input, (value) => state.command('volume', { value }));
  sendKeysAsSteps(input, (value) => state.command('volume-by', { value }));
  state.onDescription(({ volumeDb, volumeRangeDb: [min, max], offers }) => {
    Object.assign(input, { min, max, ariaValueText: levelText(volumeDb, min) });
    slider.show(volumeDb);
    setText('volume-value', levelText(volumeDb, min));
    offer('right', offers.rightMeter);
  });
  state.onStatus(({ peaks }) => ['left', 'right'].forEach((side, index) => (element(side, HTMLMeterElement).value = 20 * Math.log10(peaks[index] + 1e-6))));
}

/**
 * The transport and the volume.
 * @param {State} state
 */
export function wireBar(state) {
  wireTimeline(state);
  wireVolume(state);
  const play = element('play', HTMLButtonElement);
  play.onclick = () => state.command('play-pause');
  element('loop', HTMLElement).onclick = () => state.command('loop', { value: state.status.loop ? 0 : 1 });
  for (const id of ['previous', 'next']) element(id, HTMLElement).onclick = () => state.command(id);

  state.onDescription(({ playlist }) => ['previous', 'next'].forEach((id) => offer(id, playlist.length > 1)));
  state.onStatus((status) => {
    const { item, playlist } = state.description;
    const playing = status.state === 'playing';
    if (play.ariaLabel !== (playing ? 'Pause' : 'Play')) {
      play.ariaLabel = playing ? 'Pause' : 'Play';
      document.getElementById('play-icon')?.setAttribute('d', playing ? 'M6 5h4v14H6zM14 5h4v14h-4z' : 'M8 5v14l11-7z');
    }
    element('loop', HTMLElement).ariaPressed = String(status.loop);
    const open = item !== null;
    const usable = { play: open, seek: open, previous: open && (status.loop || item > 0), next: open && (status.loop || item + 1 < playlist.length) };
    const always = { loop: true, volume: true, recentre: true, headset: true, map: true, 'show-files': true, 'show-settings': true };
    for (const [id, on] of Object.entries({ ...usable, ...always })) element(id, HTMLElement).toggleAttribute('disabled', state.stopped || !on);
  });
}
