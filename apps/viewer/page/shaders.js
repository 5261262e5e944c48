// Directions are x front, y left and z up. Poses come as w, x, y, z. Places in a picture run from
// its top left, 0 to 1. `lens` has the slopes from the middle to the right and top edges, then
// those of the middle.

const COMMON = `
precision highp float;
uniform vec4 head, centre, lens;
varying vec3 towards;
varying vec2 meshPlace;
vec3 turned(vec4 pose, vec3 v) { return v + 2.0 * cross(pose.yzw, cross(pose.yzw, v) + pose.x * v); }
vec3 unturned(vec4 pose, vec3 v) { return turned(pose * vec4(1.0, -1.0, -1.0, -1.0), v); }`;

const WHOLE_VIEW = `
attribute vec3 position;
void main() {
  gl_Position = vec4(position.xy, 0.0, 1.0);
  vec2 slope = position.xy * lens.xy + lens.zw;
  towards = turned(head, vec3(1.0, -slope.x, slope.y));
  meshPlace = vec2(0.0);
}`;

const MESH = `
attribute vec3 position;
attribute vec2 place;
void main() {
  towards = turned(centre, position);
  meshPlace = place;
  vec3 seen = unturned(head, towards);
  gl_Position = vec4((vec2(-seen.y, seen.z) - lens.zw * seen.x) / lens.xy, seen.x - 0.001, seen.x);
}`;

/** The face that a direction meets, and in xy where, from -1 to 1, as seen from the inside. */
const CUBE_FACE = `
const float FRONT = 0.0, BACK = 1.0, LEFT = 2.0, RIGHT = 3.0, UP = 4.0, DOWN = 5.0;
vec3 cubeFace(vec3 v) {
  vec3 size = abs(v);
  if (size.x >= size.y && size.x >= size.z) return vec3(-v.y / v.x, -v.z / size.x, v.x > 0.0 ? FRONT : BACK);
  if (size.y >= size.z) return vec3(v.x / v.y, -v.z / size.y, v.y > 0.0 ? LEFT : RIGHT);
  return vec3(-v.y / size.z, v.x / v.z, v.z > 0.0 ? UP : DOWN);
}`;

/**
 * From a direction to its place in one eye's picture, which is outside it if there is none.
 * `pixel` is the size of one there, and `shape` is each projection's own.
 */
const PLACES = {
  none: 'vec2 placeOf(vec3 v) { return vec2(-1.0); }',
  mesh: 'vec2 placeOf(vec3 v) { return clamp(meshPlace, 0.0, 1.0); }',
  // The shape is the crop.
  equirectangular: 'vec2 placeOf(vec3 v) { return (unwrapped(v) - shape.zx) / (1.0 - shape.zx - shape.wy); }',
  // The shape is the slopes to the screen's right and top edges.
  flat: 'vec2 placeOf(vec3 v) { return v.x > 0.0 ? 0.5 - 0.5 * v.yz / (v.x * shape.xy) : vec2(-1.0); }',
  // The shape is the padding in pixels. Neighbours in the frame are not neighbours on the cube, so
  // it stays a little inside each face: video has colour only for pairs of pixels, which then bleed.
  cubemap: `${CUBE_FACE}
vec2 placeOf(vec3 v) {
  vec3 face = cubeFace(v);
  vec2 cell = face.z == RIGHT ? vec2(0, 0) : face.z == LEFT ? vec2(1, 0) : face.z == UP ? vec2(2, 0)
    : face.z == DOWN ? vec2(0, 1) : face.z == FRONT ? vec2(1, 1) : vec2(2, 1);
  vec2 reach = 0.5 / vec2(3, 2);
  vec2 inside = reach - 2.5 * pixel.xy;
  return (cell + 0.5) / vec2(3, 2) + clamp(face.xy * (reach - shape.x * pixel.xy), -inside, inside);
}`,
  // Two strips of three faces, each with two pixels of padding. The shape is 1 if it is on its side.
  eac: `${CUBE_FACE}
vec2 placeOf(vec3 v) {
  vec3 face = cubeFace(v);
  vec2 at = atan(face.xy) * 4.0 / 3.1415927;
  float row = face.z == BACK || face.z >= UP ? 1.0 : 0.0;
  float column = face.z == LEFT || face.z == DOWN ? -1.0 : face.z <= BACK ? 0.0 : 1.0;
  if (row > 0.0) at = face.z == BACK ? vec2(-at.y, at.x) : vec2(at.y, -at.x);
  vec2 padding = 2.0 * (shape.x > 0.0 ? pixel.yx : pixel.xy);
  vec2 place = vec2(0.5, 0.25 + 0.5 * row) + vec2((at.x + 2.0 * column) / 3.0, at.y) * (vec2(0.5, 0.25) - padding);
  return shape.x > 0.0 ? vec2(place.y, 1.0 - place.x) : place;
}`,
};

/** @typedef {keyof typeof PLACES} Projection */

/**
 * @param {Projection} projection
 * @returns {[string, string]} The vertex shader and the fragment shader.
 */
export function shadersFor(projection) {
  // `eye` is where that eye's picture starts in the frame, and its size. The sound map has one
  // column more at each side, and `heatScale` leaves them out. `margin` keeps off the other eye's
  // picture, and off the frame's last row, which Chromium 150 tints green.
  const fragment = `
uniform vec4 eye, pixel, shape, heatScale;
uniform sampler2D picture, heat;
vec2 unwrapped(vec3 v) { return 0.5 - vec2(atan(v.y, v.x) / 6.2831853, atan(v.z, length(v.xy)) / 3.1415927); }
${PLACES[projection]}
void main() {
  vec2 place = placeOf(unturned(centre, towards));
  bool shown = all(lessThan(abs(place - 0.5), vec2(0.5001)));
  vec2 margin = pixel.xy * vec2(0.5 + step(eye.z, 0.75), 1.5);
  vec3 colour = shown ? texture2D(picture, eye.xy + eye.zw * clamp(place, margin, 1.0 - margin)).rgb : vec3(0.0);
  vec4 glow = texture2D(heat, 0.5 + (unwrapped(towards) - 0.5) * heatScale.xy);
  gl_FragColor = vec4(mix(colour, glow.rgb, glow.a), 1.0);
}`;
  return [COMMON + (projection === 'mesh' ? MESH : WHOLE_VIEW), COMMON + fragment];
}
