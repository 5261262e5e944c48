import { Controllers } from './controllers.js';
import { facing, fromAngles, fromXr, multiply } from './pose.js';

/** @typedef {import('./pose.js').Pose} Pose */
/**
 * @typedef {object} Host
 * @property {(head: Pose) => void} onFrame Called before each is drawn, with its pose.
 * @property {() => number} frontDegrees The yaw that recentring turns to.
 * @property {() => unknown} playOrPause
 * @property {(steps: number) => unknown} skip
 */

/** @returns {Promise<boolean>} */
export async function headsetOffered() {
  return (await navigator.xr?.isSessionSupported('immersive-vr').catch(() => false)) ?? false;
}

/**
 * @param {import('./sphere.js').Sphere} sphere
 * @param {XRWebGLLayer} layer
 * @param {XRViewerPose} viewer
 * @param {Pose} turn From the room to the scene.
 */
function drawEyes(sphere, layer, viewer, turn) {
  const gl = sphere.gl;
  gl.bindFramebuffer(gl.FRAMEBUFFER, layer.framebuffer);
  for (const view of viewer.views) {
    const port = layer.getViewport(view);
    if (!port) continue;
    const matrix = view.projectionMatrix;
    gl.viewport(port.x, port.y, port.width, port.height);
    const lens = [1 / matrix[0], 1 / matrix[5], matrix[8] / matrix[0], matrix[9] / matrix[5]];
    sphere.drawEye(multiply(turn, fromXr(view.transform.orientation)), lens, view.eye === 'right');
  }
}

/**
 * Shows the sphere in a headset until its session ends.
 * @param {import('./sphere.js').Sphere} sphere
 * @param {number} startDegrees The yaw in the scene that the room's front has at first.
 * @param {Host} host
 */
export async function showInHeadset(sphere, startDegrees, host) {
  const session = await navigator.xr?.requestSession('immersive-vr');
  if (!session) return;
  const ended = new Promise((resolve) => session.addEventListener('end', resolve));
  let leaving = false;
  const leave = () => {
    if (!leaving) session.end().catch(() => {});
    leaving = true;
  };
  try {
    await sphere.gl.makeXRCompatible();
    const layer = new XRWebGLLayer(session, sphere.gl, { antialias: false, depth: false });
    await session.updateRenderState({ baseLayer: layer });
    const space = await session.requestReferenceSpace('local');
    let turn = fromAngles(startDegrees, 0);
    let recentring = false;
    const controllers = new Controllers(session, { playOrPause: host.playOrPause, skip: host.skip, recentre: () => (recentring = true), leave });
    // The headset's own recentring has moved the room's front to where the wearer faces.
    space.addEventListener('reset', () => (turn = fromAngles(host.frontDegrees(), 0)));

    /** @type {XRFrameRequestCallback} */
    const drawFrame = (_time, frame) => {
      session.requestAnimationFrame(drawFrame);
      const viewer = frame.getViewerPose(space);
      if (viewer) {
        const inRoom = fromXr(viewer.transform.orientation);
        if (recentring) turn = fromAngles(host.frontDegrees() - facing(inRoom).yaw, 0);
        recentring = false;
        host.onFrame(multiply(turn, inRoom));
        drawEyes(sphere, layer, viewer, turn);
      }
      controllers.poll();
    };
    session.requestAnimationFrame(drawFrame);
  } catch (error) {
    leave();
    throw error;
  }
  await ended;
}
