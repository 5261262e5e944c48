import { clamp } from './pose.js';

/** @typedef {import('./engine.js').SoundMap} SoundMap */

const SILENT_DB = -75;
/** The picture shows through even at the loudest point. */
const MOST_OPAQUE = 0.62;

/**
 * The map as an equirectangular image, clear but for a patch on each source. It has one column more
 * at each side, from the other side, so that it has no seam.
 * @param {SoundMap} map
 */
export function heatImage({ width, height, glow, levelDb }) {
  const image = new ImageData(width + 2, height);
  const presence = clamp((levelDb - SILENT_DB) / 15, 0, 1);
  for (let pixel = 0; pixel < image.width * height; ++pixel) {
    const heat = glow[Math.floor(pixel / image.width) * width + (((pixel % image.width) + width - 1) % width)] / 255;
    image.data.set([240 + 15 * heat, 60 + 180 * heat ** 2, 40 + 100 * heat ** 8, 255 * MOST_OPAQUE * presence * Math.sin((Math.PI / 2) * Math.min(1, 1.5 * heat)) ** 2], 4 * pixel);
  }
  return image;
}

/**
 * @param {SoundMap} map
 * @param {boolean} playing
 */
export function loudestText(map, playing) {
  if (map.levelDb < SILENT_DB) return playing ? 'No sound with a direction just now' : 'Play to see where the sound comes from';
  if (map.glow.every((glow) => glow === 0)) return 'The sound comes from all round';
  const [left, up] = [map.azimuth, map.elevation].map(Math.round);
  if (Math.abs(up) >= 88) return `Loudest straight ${up > 0 ? 'above' : 'below'}`;
  const side = left === 0 ? 'straight ahead' : Math.abs(left) === 180 ? 'straight behind' : `at ${Math.abs(left)}° ${left > 0 ? 'left' : 'right'}`;
  return `Loudest ${side}${up === 0 ? '' : `, ${Math.abs(up)}° ${up > 0 ? 'up' : 'down'}`}`;
}
