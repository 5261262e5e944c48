import { element, reasonOf, setText, showProblem } from '../../web/page/dom.js';
import * as engine from './engine.js';
import { FlatMap } from './flat_map.js';
import { heatImage, loudestText } from './heat.js';
import { offer } from './inputs.js';
import { RADIANS, clamp } from './pose.js';
import { Sphere } from './sphere.js';
import { PictureSync } from './sync.js';

const MAP_INTERVAL_MS = 66;
const USUAL_FIELD_DEGREES = 90;
const ZOOM_STEP_DEGREES = 5;

/** The main view: the picture if there is one that can be shown, and else the sound map. */
export class Stage {
  /** Made for the first picture, and kept for the rest. @type {Sphere | null} */
  sphere = null;
  #state;
  #video = element('video', HTMLVideoElement);
  #canvas = element('picture', HTMLCanvasElement);
  #flatCanvas = element('flat-map', HTMLCanvasElement);
  #flat = new FlatMap(this.#flatCanvas);
  #sync = new PictureSync(this.#video);
  #opened = 0;
  /** The picture that the sphere was last given, as JSON. */
  #given = '';
  /** Why this file's picture cannot be shown. */
  #fault = '';
  #overlay = false;
  #zoomDegrees = 0;
  #newFrame = false;
  /** What was last drawn. Nothing is drawn again while that holds. */
  #drawn = '';

  /** @param {import('./state.js').State} state */
  constructor(state) {
    this.#state = state;
    const video = this.#video;
    element('map', HTMLElement).onclick = () => this.toggleMap();
    this.#canvas.addEventListener('webglcontextlost', () => this.#giveUp('the graphics card was reset; reload the page'));
    video.onerror = () => this.#explainVideoError();
    video.onloadedmetadata = () => video.videoWidth === 0 && this.#explainVideoError();
    video.onloadeddata = video.onseeked = () => (this.#newFrame = true);
    state.onDescription((description) => this.#show(description));
    state.onStatus((status) => {
      const { picture, opened } = state.description;
      if (picture && this.showsPicture() && status.opened === opened) this.#sync.follow(engine.secondsNow(status) + picture.zeroSeconds, status.state === 'playing' ? status.speed : 0);
    });
    this.#followSound();
  }

  showsPicture() {
    return Boolean(this.#state.description.picture) && !this.#fault;
  }

  /** @param {engine.Description} description */
  #show({ opened, picture }) {
    if (opened !== this.#opened) {
      this.#opened = opened;
      this.#fault = this.#given = '';
      this.#zoomDegrees = 0;
      this.sphere?.clearFrame();
      this.#setHeat(null);
      this.#sync.load(picture && `video?opened=${opened}`, picture?.startSeconds ?? 0);
    }
    if (JSON.stringify(picture) !== this.#given) this.#giveToSphere(picture);
    this.#arrange();
  }

  /** @param {engine.Picture | null} picture */
  async #giveToSphere(picture) {
    const given = (this.#given = JSON.stringify(picture));
    try {
      if (picture) this.sphere ??= new Sphere(this.#canvas);
      // A mesh is refused only if the picture has changed again, and then a new description follows.
      const meshes = await Promise.all(Array.from({ length: picture?.meshes ?? 0 }, (_, index) => engine.mesh(index))).catch(() => null);
      if (given !== this.#given) return;
      if (meshes) this.sphere?.setPicture(picture, meshes);
      else this.#given = '';
      this.#drawn = '';
    } catch (error) {
      this.#giveUp(reasonOf(error));
    }
  }

  /** A browser gives one error for a codec that it lacks and for a file that it cannot fetch. */
  async #explainVideoError() {
    const opened = this.#opened;
    const response = await fetch(`video?opened=${opened}`, { headers: { Range: 'bytes=0-0' } }).catch(() => null);
    const reason = response?.ok ? 'this browser cannot decode it; try another browser, or H.264 video' : await response?.text();
    if (reason && opened === this.#opened) this.#giveUp(reason.trim().replace(/\.$/, ''));
  }

  /** @param {string} reason */
  #giveUp(reason) {
    this.#fault = reason;
    this.#video.pause();
    this.#arrange();
  }

  #mapShown() {
    return this.#state.description.offers.map && !this.#state.stopped && (this.#overlay || !this.showsPicture());
  }

  #arrange() {
    const { offers, sound } = this.#state.description;
    const [picture, map] = [this.showsPicture(), this.#mapShown()];
    const flat = !picture && (offers.map || offers.look);
    showProblem('picture', this.#fault && !this.#state.stopped ? `No picture: ${this.#fault}. The sound can still play.` : '');
    document.body.classList.toggle('has-picture', picture);
    document.body.classList.toggle('has-map', map);
    element('stage', HTMLElement).classList.toggle('turns', offers.look);
    this.#canvas.hidden = !picture;
    this.#flatCanvas.hidden = !flat;
    offer('nothing-to-see', !picture && !flat);
    setText('nothing-to-see', sound ? 'There is no picture, and the sound has no directions to show.' : 'No file is open. Choose one under Files.');
    offer('map', picture && offers.map);
    offer('recentre', offers.look);
    offer('full-screen', picture && document.fullscreenEnabled);
    offer('loudest', map);
    element('map', HTMLElement).ariaPressed = String(this.#overlay);
    if (!map) this.#setHeat(null);
  }

  /** @param {ImageData | null} image */
  #setHeat(image) {
    this.sphere?.setHeat(image);
    this.#flat.setHeat(this.showsPicture() ? null : image);
    this.#drawn = '';
  }

  async #followSound() {
    for (let last = ''; ; await new Promise((resolve) => setTimeout(resolve, MAP_INTERVAL_MS))) {
      // A lost engine is reported by the status feed.
      const map = this.#mapShown() && !document.hidden ? await engine.soundMap().catch(() => null) : null;
      const shown = map && this.#mapShown();
      const fresh = shown ? String([this.#opened, this.showsPicture(), map.levelDb, map.azimuth]) : '';
      if (shown && fresh !== last) this.#setHeat(heatImage(map));
      if (shown) setText('loudest', loudestText(map, this.#state.status.state === 'playing'));
      last = fresh;
    }
  }

  toggleMap() {
    this.#overlay = !this.#overlay;
    this.#arrange();
  }

  /** Across the view's longer side. A flat video starts by filling the view. */
  #fieldDegrees() {
    let usual = USUAL_FIELD_DEGREES;
    if (this.sphere && this.#state.description.picture?.projection === 'flat') {
      const sides = [this.#canvas.clientWidth, this.#canvas.clientHeight];
      const slope = Math.max(...this.sphere.screenSlopes().map((edge, axis) => (edge * Math.max(...sides)) / sides[axis]));
      usual = (2 * Math.atan(slope)) / RADIANS;
    }
    return clamp(usual + this.#zoomDegrees, 20, 140);
  }

  /** @param {number} steps Outwards. */
  zoom(steps) {
    this.#zoomDegrees = clamp(this.#zoomDegrees + ZOOM_STEP_DEGREES * steps, -50, 30);
  }

  /** A drag pulls the picture along, but on the map it pushes the listener's mark. */
  degreesPerPixel() {
    return this.showsPicture() ? -this.#fieldDegrees() / Math.max(this.#canvas.clientWidth, this.#canvas.clientHeight) : 360 / this.#flat.width();
  }

  takeFrame() {
    const video = this.#video;
    if (!this.showsPicture() || video.readyState < video.HAVE_CURRENT_DATA || (video.paused && !this.#newFrame)) return;
    this.#newFrame = false;
    this.#drawn = '';
    try {
      this.sphere?.setFrame(video);
    } catch (error) {
      this.#giveUp(reasonOf(error));
    }
  }

  /** @param {import('./pose.js').Pose} head */
  draw(head) {
    this.takeFrame();
    const canvas = this.showsPicture() ? this.#canvas : this.#flatCanvas;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * devicePixelRatio));
    const wanted = String([head, this.#zoomDegrees, width, height]);
    if (wanted === this.#drawn || width * height === 0) return;
    this.#drawn = wanted;
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    if (this.showsPicture()) this.sphere?.draw(head, this.#fieldDegrees());
    else this.#flat.draw(head);
  }

  /** After a headset has had the drawing. */
  redraw() {
    this.#drawn = '';
  }
}
