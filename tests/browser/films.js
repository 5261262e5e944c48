// Films in which each pixel's colour says which direction it shows. FFmpeg's v360 projects them, so
// no test trusts our own idea of a projection.
import fs from 'node:fs';
import zlib from 'node:zlib';
import { direction } from './support.js';

const COLOUR_REACH = 100;
const MARKER_RADIUS_DEGREES = 5;
const [WIDTH, HEIGHT] = [1024, 512];

export const dot = (a, b) => a.reduce((sum, part, axis) => sum + part * b[axis], 0);
export const degreesBetween = (a, b) => (Math.acos(Math.min(1, dot(a, b) / Math.hypot(...a) / Math.hypot(...b))) * 180) / Math.PI;

/** The right eye has the opposite colours. */
export const colourOf = (towards, rightEye) => towards.map((part) => 128 + (rightEye ? -1 : 1) * COLOUR_REACH * part);

/** With a black marker, at an azimuth and an elevation. */
function writeSphere(rig, marker, rightEye) {
  const pixels = Buffer.alloc(3 * WIDTH * HEIGHT);
  const [centre, edge] = [direction(...marker), Math.cos((MARKER_RADIUS_DEGREES * Math.PI) / 180)];
  for (let pixel = 0; pixel < WIDTH * HEIGHT; ++pixel) {
    const towards = direction(180 - (360 * ((pixel % WIDTH) + 0.5)) / WIDTH, 90 - (180 * (Math.floor(pixel / WIDTH) + 0.5)) / HEIGHT);
    if (dot(towards, centre) < edge) pixels.set(colourOf(towards, rightEye).map(Math.round), 3 * pixel);
  }
  const file = rig.path(`sphere-${rightEye}.ppm`);
  fs.writeFileSync(file, Buffer.concat([Buffer.from(`P6 ${WIDTH} ${HEIGHT} 255\n`), pixels]));
  return file;
}

/**
 * `filter` makes one eye's picture from the whole sphere. `stack` is a filter that joins the two, if there are two.
 */
export function makeFilm(rig, name, { marker, filter, stack, seconds = 1, more = [] }) {
  const eyes = (stack ? [false, true] : [false]).flatMap((rightEye) => ['-i', writeSphere(rig, marker, rightEye)]);
  const projected = stack ? `[0]${filter}[left];[1]${filter}[right];${stack}` : filter;
  const graph = `${projected},scale=out_color_matrix=bt601,format=yuv420p,setsar=1,loop=${seconds - 1}:1,setpts=N/TB`;
  // Chromium's software conversion of BT.709 is 5% out in blue.
  const colours = ['-colorspace', 'smpte170m', '-color_primaries', 'bt709', '-color_trc', 'iec61966-2-1'];
  return rig.ffmpeg([...eyes, '-filter_complex', graph, '-r', '1', '-c:v', 'libx264', '-preset', 'ultrafast', '-qp', '4', ...colours, ...more], name);
}

const words = (...values) => Buffer.concat(values.map((value) => Buffer.from((value >>> 0).toString(16).padStart(8, '0'), 'hex')));
export const box = (type, ...parts) => Buffer.concat([words(8 + Buffer.concat(parts).length), Buffer.from(type), ...parts]);
export const st3d = (mode) => box('st3d', words(0), Buffer.of(mode));
export const equi = (...crop) => box('equi', words(0, ...crop.map((share) => share * 2 ** 32)));
export const cbmp = (paddingPixels) => box('cbmp', words(0, 0, paddingPixels));
export const sv3d = (projection, angles = [0, 0, 0]) =>
  box('sv3d', box('svhd', words(0), Buffer.of(0)), box('proj', box('prhd', words(0, ...angles.map((degrees) => degrees * 65536))), projection));

export const v1Xml = (fields) =>
  `<rdf:SphericalVideo>${Object.entries({ Spherical: true, ProjectionType: 'equirectangular', ...fields }).map(([name, value]) => `<GSpherical:${name}>${value}</GSpherical:${name}>`).join('')}</rdf:SphericalVideo>`;
export const v1 = (fields) => box('uuid', Buffer.from('ffcc8263f8554a938814587a02521fdd', 'hex'), Buffer.from(v1Xml(fields)));

/** Adds boxes to the end of the first box of that type, in a moov that is at the file's end. */
export function addBoxes(file, parent, ...boxes) {
  const bytes = fs.readFileSync(file);
  const added = Buffer.concat(boxes);
  const path = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd', 'avc1'];
  let [at, end] = [bytes.lastIndexOf('moov') - 4, 0];
  for (const type of path.slice(0, path.indexOf(parent) + 1)) {
    at = bytes.indexOf(type, at) - 4;
    end = at + bytes.readUInt32BE(at);
    bytes.writeUInt32BE(end - at + added.length, at);
  }
  fs.writeFileSync(file, Buffer.concat([bytes.subarray(0, end), added, bytes.subarray(end)]));
  return file;
}

/** Each of `stride` columns has its own zig-zag steps. */
function packSteps(indices, count, stride) {
  const width = Math.ceil(Math.log2(2 * count));
  const steps = indices.map((index, at) => index - (indices[at - stride] ?? 0));
  const bits = steps.map((step) => (step >= 0 ? 2 * step : -2 * step - 1).toString(2).padStart(width, '0')).join('');
  return Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
}

/** A grid of strips. `vertexAt` takes two shares from 0 to 1, and gives a direction of ours, then u and v from the top left. */
export function gridMesh(vertexAt, cells = 48) {
  const coordinates = [];
  for (let row = 0; row <= cells; ++row) {
    for (let column = 0; column <= cells; ++column) {
      const [front, left, up, u, v] = vertexAt(column / cells, row / cells);
      coordinates.push(-left, up, -front, u, 1 - v);
    }
  }
  const vertices = coordinates.length / 5;
  const strips = Array.from({ length: cells }, (_, row) => {
    const indices = Array.from({ length: 2 * (cells + 1) }, (_, at) => (row + (at % 2)) * (cells + 1) + (at >> 1));
    return Buffer.concat([Buffer.of(0, 1), words(indices.length), packSteps(indices, vertices, 1)]);
  });
  const floats = Buffer.from(Float32Array.from(coordinates).buffer).swap32();
  return box('mesh', words(coordinates.length), floats, words(vertices), packSteps([...coordinates.keys()], coordinates.length, 5), words(cells), ...strips);
}

export function meshBox(type, encoding, ...meshes) {
  const content = Buffer.concat(meshes);
  return box(type, words(0, 0), Buffer.from(encoding), encoding === 'dfl8' ? zlib.deflateRawSync(content) : content);
}
