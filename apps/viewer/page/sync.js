import { clamp } from './pose.js';

/** Beyond this it seeks. Within it, it runs faster or slower. */
const LOST_SECONDS = 0.25;
const CLOSE_SECONDS = 0.006;
const CATCH_UP_SECONDS = 0.15;
/** A frame is drawn a refresh after its time has come, and shown most of another later. */
const DRAWING_SECONDS = 0.028;

/** Keeps a muted video on the engine's clock. */
export class PictureSync {
  #video;
  /** How far ahead to aim, since the clock runs on during a seek. It is learnt. */
  #leadSeconds = 0.05;
  #soughtAtMs = NaN;
  /** The first frame's time, by the container and by the browser. */
  #startSeconds = 0;
  #browsersStartSeconds = NaN;

  /** @param {HTMLVideoElement} video */
  constructor(video) {
    this.#video = video;
    video.addEventListener('seeked', () => {
      const tookSeconds = (performance.now() - this.#soughtAtMs) / 1000;
      if (tookSeconds >= 0) this.#leadSeconds = Math.min(tookSeconds, 2);
      this.#soughtAtMs = NaN;
    });
    // Firefox counts from the first frame. Chromium keeps the container's times, though it may say 0 at first.
    const countsFromFirstFrame = 'mozDecodedFrames' in video;
    video.addEventListener('loadeddata', () => (this.#browsersStartSeconds = Math.max(video.currentTime, countsFromFirstFrame ? 0 : this.#startSeconds)));
  }

  /**
   * @param {string | null} address
   * @param {number} startSeconds The container's time for the first frame.
   */
  load(address, startSeconds) {
    this.#startSeconds = startSeconds;
    this.#browsersStartSeconds = this.#soughtAtMs = NaN;
    if (address) this.#video.src = address;
    else this.#video.removeAttribute('src');
    this.#video.load();
  }

  /**
   * @param {number} containerSeconds
   * @param {number} speed 0 in a pause.
   */
  follow(containerSeconds, speed) {
    const video = this.#video;
    const start = this.#browsersStartSeconds;
    if (Number.isNaN(start) || video.seeking) return;
    const seconds = containerSeconds - Math.max(0, this.#startSeconds - start);
    if (speed === 0 || seconds < start || seconds >= video.duration - 0.02) {
      video.pause();
      const wanted = clamp(seconds, start, video.duration);
      if (Math.abs(video.currentTime - wanted) > 0.02) video.currentTime = wanted;
      return;
    }
    const error = (video.currentTime - seconds) / speed - DRAWING_SECONDS;
    // After aiming too far ahead, it waits for the clock rather than seek again.
    const waiting = error > LOST_SECONDS && error < this.#leadSeconds + 1 && !video.ended;
    if (Math.abs(error) > LOST_SECONDS && !waiting) {
      this.#soughtAtMs = performance.now();
      video.currentTime = seconds + speed * this.#leadSeconds;
      return;
    }
    if (waiting || video.ended) return video.pause();
    // It is refused only if a pause overtakes it, or in a hidden tab; the next call tries again.
    if (video.paused) video.play().catch(() => {});
    const rate = speed * (Math.abs(error) < CLOSE_SECONDS ? 1 : clamp(1 - error / CATCH_UP_SECONDS, 0.25, 2));
    if (rate !== video.playbackRate && (rate === speed || Math.abs(rate - video.playbackRate) > 0.02)) video.playbackRate = rate;
  }
}
