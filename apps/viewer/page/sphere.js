import { RADIANS } from './pose.js';
import { shadersFor } from './shaders.js';

/** @typedef {import('./pose.js').Pose} Pose */
/** @typedef {import('./engine.js').Picture} Picture */
/** @typedef {import('./shaders.js').Projection} Projection */
/** @typedef {{buffer: WebGLBuffer, count: number}} Vertices */

/** Across a flat video's longer side, as between the loudspeakers of a stereo pair. */
const SCREEN_DEGREES = 60;
const VERTEX_BYTES = 20;

/**
 * @param {WebGLRenderingContext} gl
 * @param {Projection} projection
 */
function linkProgram(gl, projection) {
  const program = gl.createProgram();
  shadersFor(projection).forEach((source, index) => {
    const shader = gl.createShader(index === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER);
    if (!shader) throw new Error('WebGL has stopped');
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  });
  ['position', 'place'].forEach((name, index) => gl.bindAttribLocation(program, index, name));
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error('WebGL cannot run the shader');
  gl.useProgram(program);
  ['picture', 'heat'].forEach((name, unit) => gl.uniform1i(gl.getUniformLocation(program, name), unit));
  return program;
}

/** Draws video of any projection from the inside, with the sound map on it. */
export class Sphere {
  #canvas;
  /** @type {Map<Projection, WebGLProgram>} */
  #programs = new Map();
  #wholeView;
  /** @type {Vertices[]} */
  #meshes = [];
  /** @type {Picture | null} */
  #picture = null;
  #framePixels = [2, 1];
  #heatScale = [1, 1, 0, 0];

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext('webgl', { alpha: false, antialias: false, depth: false });
    if (!gl) throw new Error('this browser has no WebGL');
    this.gl = gl;
    this.#canvas = canvas;
    this.#wholeView = this.#store(new Float32Array([-1, -1, 0, 0, 0, 3, -1, 0, 0, 0, -1, 3, 0, 0, 0]));
    for (const index of [0, 1]) {
      gl.enableVertexAttribArray(index);
      gl.activeTexture(gl.TEXTURE0 + index);
      gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
    }
    this.#program('none');
    this.clearFrame();
    this.setHeat(null);
  }

  /** @param {Float32Array} floats */
  #store(floats) {
    const gl = this.gl;
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, floats, gl.STATIC_DRAW);
    return { buffer, count: floats.byteLength / VERTEX_BYTES };
  }

  /** @param {Projection} projection */
  #program(projection) {
    const program = this.#programs.get(projection) ?? linkProgram(this.gl, projection);
    this.#programs.set(projection, program);
    return program;
  }

  /**
   * @param {Picture | null} picture
   * @param {Float32Array[]} meshes
   */
  setPicture(picture, meshes) {
    if (picture) this.#program(picture.projection);
    for (const { buffer } of this.#meshes) this.gl.deleteBuffer(buffer);
    this.#meshes = meshes.map((floats) => this.#store(floats));
    this.#picture = picture;
  }

  /**
   * @param {number} unit
   * @param {TexImageSource} source
   */
  #upload(unit, source) {
    const gl = this.gl;
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, source);
  }

  /** @param {HTMLVideoElement} video */
  setFrame(video) {
    const largest = this.gl.getParameter(this.gl.MAX_TEXTURE_SIZE);
    if (Math.max(video.videoWidth, video.videoHeight) > largest) throw new Error(`the graphics card takes at most ${largest} pixels across`);
    this.#framePixels = [video.videoWidth, video.videoHeight];
    this.#upload(0, video);
  }

  clearFrame() {
    this.#upload(0, new ImageData(1, 1));
  }

  /** @param {ImageData | null} image From heatImage. */
  setHeat(image) {
    this.#upload(1, image ?? new ImageData(1, 1));
    if (image) this.#heatScale[0] = (image.width - 2) / image.width;
  }

  /**
   * Where that eye's picture starts in the frame, and its size.
   * @param {boolean} rightEye
   */
  #eyeArea(rightEye) {
    const start = rightEye !== this.#picture?.rightEyeFirst ? 0.5 : 0;
    const packing = this.#picture?.packing;
    return packing === 'top-bottom' ? [0, start, 1, 0.5] : packing === 'left-right' ? [start, 0, 0.5, 1] : [0, 0, 1, 1];
  }

  #eyePixels() {
    const area = this.#eyeArea(false);
    return this.#framePixels.map((pixels, axis) => pixels * area[2 + axis]);
  }

  /** From the middle of a flat video to its right and top edges. */
  screenSlopes() {
    const [width, height] = this.#framePixels;
    // Two eyes in a frame of an everyday shape have each been squeezed to half.
    const squeezed = this.#picture?.packing === 'left-right' ? width / height < 2.5 : width / height > 1.25;
    const sides = squeezed ? this.#framePixels : this.#eyePixels();
    return sides.map((side) => (side / Math.max(...sides)) * Math.tan((SCREEN_DEGREES * RADIANS) / 2));
  }

  /** @param {Picture} picture */
  #shape({ projection, crop, paddingPixels, packing }) {
    const [width, height] = this.#eyePixels();
    if (projection === 'flat') return [...this.screenSlopes(), 0, 0];
    // YouTube turns each eye's faces on their side when it puts two eyes side by side.
    if (projection === 'eac') return [Number(packing === 'left-right' && height > width), 0, 0, 0];
    return projection === 'cubemap' ? [paddingPixels, 0, 0, 0] : crop;
  }

  /**
   * @param {Projection} projection
   * @param {Vertices} vertices
   * @param {Record<string, number[]>} uniforms
   */
  #drawPass(projection, { buffer, count }, uniforms) {
    const gl = this.gl;
    const program = this.#program(projection);
    gl.useProgram(program);
    for (const [name, values] of Object.entries(uniforms)) gl.uniform4fv(gl.getUniformLocation(program, name), values);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, VERTEX_BYTES, 0);
    gl.vertexAttribPointer(1, 2, gl.FLOAT, false, VERTEX_BYTES, 12);
    gl.drawArrays(gl.TRIANGLES, 0, count);
  }

  /**
   * Into the present viewport.
   * @param {Pose} head
   * @param {number[]} lens The slopes from the middle to the right and top edges, then of the middle.
   * @param {boolean} rightEye
   */
  drawEye(head, lens, rightEye) {
    const picture = this.#picture;
    const uniforms = {
      head,
      lens,
      centre: picture?.centre ?? [1, 0, 0, 0],
      eye: this.#eyeArea(rightEye),
      pixel: [...this.#eyePixels().map((pixels) => 1 / pixels), 0, 0],
      shape: picture ? this.#shape(picture) : [0, 0, 0, 0],
      heatScale: this.#heatScale,
    };
    const mesh = this.#meshes.at(rightEye ? -1 : 0);
    this.#drawPass(picture && !mesh ? picture.projection : 'none', this.#wholeView, uniforms);
    if (mesh) this.#drawPass('mesh', mesh, uniforms);
  }

  /**
   * The left eye, on the page.
   * @param {Pose} head
   * @param {number} fieldDegrees Across the longer side.
   */
  draw(head, fieldDegrees) {
    const { width, height } = this.#canvas;
    const slope = Math.tan((fieldDegrees * RADIANS) / 2) / Math.max(width, height);
    this.gl.bindFramebuffer(this.gl.FRAMEBUFFER, null);
    this.gl.viewport(0, 0, width, height);
    this.drawEye(head, [slope * width, slope * height, 0, 0], false);
  }
}
