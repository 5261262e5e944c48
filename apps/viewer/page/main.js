import { element, reasonOf, showProblem } from '../../web/page/dom.js';
import { SEEK_SECONDS, wireBar } from './bar.js';
import * as engine from './engine.js';
import { Files } from './files.js';
import { wireHeader } from './header.js';
import { headsetOffered, showInHeadset } from './headset.js';
import { offer } from './inputs.js';
import { listenForKeys } from './keys.js';
import { Looking } from './looking.js';
import { showPanel, wirePanels } from './panels.js';
import { facing, fromAngles } from './pose.js';
import { wireSettings } from './settings.js';
import { Stage } from './stage.js';
import { State } from './state.js';
import { watchStatus } from './status_feed.js';

const VOLUME_KEY_DB = 2;

const toggleFullScreen = () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()).catch(() => {});

/**
 * Draws on the page, or in a headset while one is in use.
 * @param {State} state
 * @param {Stage} stage
 * @param {Looking} looking
 */
function keepDrawing(state, stage, looking) {
  let inHeadset = false;
  const drawFrame = () => {
    if (!inHeadset) stage.draw(looking.head());
    requestAnimationFrame(drawFrame);
  };
  drawFrame();

  let present = false;
  const lookForHeadset = async () => (present = await headsetOffered());
  lookForHeadset();
  navigator.xr?.addEventListener('devicechange', lookForHeadset);
  // A headset is a tracker, and there can be only one.
  state.onStatus(() => offer('headset', present && stage.showsPicture() && !state.description.tracked));

  element('headset', HTMLElement).onclick = async () => {
    if (!stage.sphere || inHeadset) return;
    inHeadset = true;
    await showInHeadset(stage.sphere, facing(looking.head()).yaw, {
      onFrame: (head) => {
        looking.set(head);
        stage.takeFrame();
      },
      frontDegrees: () => facing(state.description.picture?.initialView ?? [1, 0, 0, 0]).yaw,
      playOrPause: () => state.command('play-pause'),
      skip: (steps) => state.command('skip', { value: SEEK_SECONDS * steps }),
    }).catch((error) => showProblem('command', `The headset did not start: ${reasonOf(error)}.`));
    inHeadset = false;
    looking.set(fromAngles(facing(looking.head()).yaw, 0));
    stage.redraw();
  };
}

async function start() {
  const state = new State(await engine.describe(), await engine.status());
  wireBar(state);
  wireHeader(state);
  wirePanels();
  wireSettings(state);
  const files = new Files(state);
  const stage = new Stage(state);
  const view = element('stage', HTMLElement);
  const looking = new Looking(view, state, () => stage.degreesPerPixel());
  view.addEventListener('wheel', (event) => stage.zoom(Math.sign(event.deltaY)), { passive: true });
  element('full-screen', HTMLElement).onclick = toggleFullScreen;
  element('recentre', HTMLElement).onclick = () => looking.recentre();

  /** @type {(name: string, value?: number) => () => unknown} */
  const withFile = (name, value = 0) => () => state.description.item !== null && state.command(name, { value });
  listenForKeys({
    ...looking.keys(),
    ' ': withFile('play-pause'),
    k: withFile('play-pause'),
    j: withFile('skip', -SEEK_SECONDS),
    l: withFile('skip', SEEK_SECONDS),
    p: withFile('previous'),
    n: withFile('next'),
    9: () => state.command('volume-by', { value: -VOLUME_KEY_DB }),
    0: () => state.command('volume-by', { value: VOLUME_KEY_DB }),
    '+': () => stage.zoom(-1),
    '=': () => stage.zoom(-1),
    '-': () => stage.zoom(1),
    r: () => looking.recentre(),
    m: () => stage.toggleMap(),
    f: toggleFullScreen,
    o: () => state.stopped || files.toggle(),
    escape: () => showPanel(null),
  });
  keepDrawing(state, stage, looking);
  watchStatus(
    (status) => state.takeStatus(status),
    () => state.takeLoss(),
  );
}

start().catch((error) => showProblem('engine', `The page could not start: ${reasonOf(error)}. Check that “periphon view” is still running.`));
