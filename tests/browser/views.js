// What the viewer has drawn, as directions and colours.
import { colourOf, degreesBetween } from './films.js';
import { direction, post } from './support.js';

/** For Rig.open: lets a test read the picture at any time. */
export const keepPixels = (page) =>
  page.addInitScript(() => {
    const getContext = HTMLCanvasElement.prototype.getContext;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
      return getContext.call(this, kind, { ...options, preserveDrawingBuffer: true });
    };
  });

export async function readCanvas(page) {
  const { width, height, text } = await page.evaluate(() => {
    const { width, height } = document.getElementById('picture');
    const gl = document.getElementById('picture').getContext('webgl');
    const pixels = new Uint8Array(4 * width * height);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return { width, height, text: new TextDecoder('utf-16le').decode(Uint16Array.from(pixels)) };
  });
  return { width, height, colourAt: (x, y) => [0, 1, 2].map((part) => text.charCodeAt(4 * (y * width + x) + part)) };
}

/**
 * Each pixel of a part of the canvas, with the direction that it should show and its share of the sphere. `slope` is from its
 * middle to its right edge.
 */
export function pixelsOf({ width, height, colourAt }, [yaw, pitch], slope, [firstColumn, columns] = [0, width]) {
  const [front, left, up] = [direction(yaw, pitch), direction(yaw + 90, 0), direction(yaw, pitch + 90)];
  return Array.from({ length: columns * height }, (_, pixel) => {
    const [x, y] = [pixel % columns, Math.floor(pixel / columns)];
    const [right, above] = [x + 0.5 - columns / 2, y + 0.5 - height / 2].map((pixels) => (2 * slope * pixels) / columns);
    const length = Math.hypot(1, right, above);
    const towards = front.map((part, axis) => (part - right * left[axis] + above * up[axis]) / length);
    return { towards, colour: colourAt(firstColumn + x, y), area: length ** -3 };
  });
}

export function centreOf(pixels, weightOf) {
  const sum = [0, 0, 0];
  pixels.forEach((pixel, index) => pixel.towards.forEach((part, axis) => (sum[axis] += part * pixel.area * weightOf(pixel, index))));
  return sum;
}

export const isBlack = ({ colour }) => Math.max(...colour) < 40;

/**
 * The largest error in any pixel's colour, in steps of which two are about a degree. `covers` says whether a direction should
 * have a picture, or nothing for one too near to its edge.
 */
export function worstColourError(pixels, marker, { covers = () => true, rightEye = false } = {}) {
  let worst = 0;
  for (const { towards, colour } of pixels) {
    const covered = covers(towards);
    if (covered === undefined || degreesBetween(towards, marker) < 8) continue;
    const wanted = covered ? colourOf(towards, rightEye) : [0, 0, 0];
    worst = Math.max(worst, ...colour.map((part, axis) => Math.abs(part - wanted[axis])));
  }
  return worst;
}

export function lookAt(viewer, [yaw, pitch]) {
  const [turn, lift] = [yaw, pitch].map((degrees) => (degrees * Math.PI) / 360);
  const { cos, sin } = Math;
  return post(`${viewer.address}look`, { w: cos(turn) * cos(lift), x: sin(turn) * sin(lift), y: -cos(turn) * sin(lift), z: sin(turn) * cos(lift) });
}
