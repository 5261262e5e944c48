import assert from 'node:assert/strict';
import test from 'node:test';
import { addBoxes, cbmp, degreesBetween, equi, gridMesh, makeFilm, meshBox, st3d, sv3d, v1, v1Xml } from './films.js';
import { Rig, direction, eventually, post } from './support.js';
import { centreOf, isBlack, keepPixels, lookAt, pixelsOf, readCanvas, worstColourError } from './views.js';

/** Compression and colour at half resolution account for up to 5. A seam is over 30. */
const MAX_COLOUR_ERROR = 8;
/** Between them they take in every edge and corner of a cube, both poles and the back of the sphere. */
const VIEWS = [[45, 0], [135, 0], [-135, 0], [-45, 0], [180, 0], [0, 65], [180, 65], [0, -65], [180, -65]];
const [SIDE_BY_SIDE, STACKED] = ['[left][right]hstack', '[left][right]vstack'];
const TAN_30 = Math.tan(Math.PI / 6);

/** From how far inside a picture's edge a direction is, as a slope. */
const within = (distance) => (towards) => (Math.abs(distance(towards)) < 0.03 ? undefined : distance(towards) > 0);
const frontHalf = within(([front]) => front);
const onScreen = within(([front, left, up]) => Math.min(front * TAN_30 - Math.abs(left), (front * TAN_30 * 9) / 16 - Math.abs(up)));

const wholeSphere = gridMesh((u, v) => [...direction(180 - 360 * u, 90 - 180 * v), u, v]);
/** For a fisheye picture in the half of the frame that starts at `start`. */
const fisheye = (start) =>
  gridMesh((round, out) => {
    const [right, up, angle] = [Math.cos(2 * Math.PI * round), Math.sin(2 * Math.PI * round), (out * Math.PI) / 2];
    return [Math.cos(angle), -right * Math.sin(angle), up * Math.sin(angle), start + 0.25 + 0.25 * out * right, 0.5 - 0.5 * out * up];
  });

const CUBE = 'v360=e:c3x2:w=768:h=512';
const EAC = 'v360=e:eac:w=768:h=512';
const HALF = 'crop=512:512';
const FLAT = `v360=e:flat:h_fov=60:v_fov=${(360 / Math.PI) * Math.atan((TAN_30 * 9) / 16)}:w=640:h=360`;
const V1_HALF = { FullPanoWidthPixels: 1024, FullPanoHeightPixels: 512, CroppedAreaLeftPixels: 256 };

const CASES = [
  { name: 'turned.mp4', marker: [179, 10], filter: 'v360=e:e:yaw=-40:pitch=20:roll=15', boxes: [sv3d(equi(0, 0, 0, 0), [40, 20, 15])], says: '360° equirectangular' },
  { name: 'stacked.mp4', marker: [-100, 70], filter: 'null', stack: STACKED, says: 'Guessed: 360° equirectangular, top-bottom 3D, from its shape, 1024 by 1024' },
  { name: 'hike_180.mp4', marker: [50, -20], filter: HALF, stack: SIDE_BY_SIDE, covers: frontHalf, says: 'Guessed: 180° equirectangular, left-right 3D, from "180" in its name' },
  { name: 'swapped.mp4', marker: [-30, 30], filter: HALF, stack: '[right][left]hstack', boxes: [st3d(4), sv3d(equi(0, 0, 0.25, 0.25))], covers: frontHalf, says: '180° equirectangular, right-left 3D' },
  { name: 'v1.mp4', marker: [-60, 15], filter: HALF, inTrack: v1({ ...V1_HALF, InitialViewHeadingDegrees: 40, InitialViewPitchDegrees: 10 }), startsAt: [-40, 10], covers: frontHalf, says: '180° equirectangular' },
  { name: 'v1.mkv', marker: [20, 40], filter: HALF, stack: STACKED, more: ['-metadata:s:v', `spherical-video=${v1Xml({ ...V1_HALF, StereoMode: 'top-bottom' })}`], covers: frontHalf, says: '180° equirectangular, top-bottom 3D' },
  { name: 'faces.mp4', marker: [45, 35], filter: CUBE, boxes: [sv3d(cbmp(0))], says: 'Cube map' },
  { name: 'padded.mp4', remux: 'padded.mkv', marker: [-150, -60], filter: `${CUBE}:fout_pad=24`, stack: STACKED, boxes: [st3d(1), sv3d(cbmp(12))], says: 'Cube map, top-bottom 3D' },
  { name: 'download.mp4', marker: [135, -35], filter: EAC, options: ['--projection', 'eac'], says: 'Equi-angular cube map' },
  { name: 'dive EAC sbs.mp4', marker: [-20, 75], filter: `${EAC},transpose=cclock`, stack: SIDE_BY_SIDE, says: 'Guessed: equi-angular cube map, left-right 3D, from "eac" in its name, and "sbs" in its name' },
  { name: 'youtube.mp4', marker: [-178, -25], filter: 'null', stack: SIDE_BY_SIDE, boxes: [st3d(2), sv3d(meshBox('ytmp', 'dfl8', wholeSphere))], says: 'Mesh, left-right 3D' },
  { name: 'camera.mp4', marker: [35, 25], filter: 'v360=e:fisheye:h_fov=180:v_fov=180:w=512:h=512', stack: '[right][left]hstack', boxes: [st3d(3), sv3d(meshBox('mshp', 'raw ', fisheye(0.5), fisheye(0)))], covers: frontHalf, says: 'Mesh, 3D' },
  { name: 'interview.mp4', marker: [15, -6], filter: FLAT, covers: onScreen, flat: true, says: 'Guessed: flat video, from its shape, 640 by 360' },
  { name: 'feature half-SBS.mp4', marker: [-12, 5], filter: `${FLAT},scale=320:360`, stack: SIDE_BY_SIDE, options: ['--projection', 'flat'], covers: onScreen, flat: true, says: 'Flat video, left-right 3D' },
];

function filmFor(rig, one) {
  const film = makeFilm(rig, one.name, one);
  if (one.boxes) addBoxes(film, 'avc1', ...one.boxes);
  if (one.inTrack) addBoxes(film, 'trak', one.inTrack);
  // FFmpeg carries the metadata over into Matroska's elements.
  return one.remux ? rig.ffmpeg(['-i', film, '-c', 'copy'], one.remux) : film;
}

async function check(rig, one, context) {
  const sound = rig.field('anoisesrc=d=1:r=48000:a=0.2:seed=1', one.marker[0], 'a.wav', one.marker[1]);
  const viewer = await rig.serve(['view', filmFor(rig, one), '--audio', sound, '--loop', ...(one.options ?? [])]);
  const page = await rig.open(viewer.address, { width: 240, height: 350 }, { prepare: keepPixels });
  const marker = direction(...one.marker);
  context.after(() => (viewer.kill('SIGINT'), page.context().close()));
  await post(`${viewer.address}command`, { do: 'play' });
  await eventually(async () => (await (await fetch(`${viewer.address}sound-map`)).json()).levelDb > -40, 'the sound');
  await post(`${viewer.address}command`, { do: 'pause' });

  // The view is 90 degrees across its longer side, and a flat video starts by filling it.
  const pixelsNow = async (view) => {
    const canvas = await readCanvas(page);
    return pixelsOf(canvas, view, one.flat ? TAN_30 : canvas.width / Math.max(canvas.width, canvas.height));
  };
  const drawnRightly = (view) => {
    let error;
    const look = async () => {
      const pixels = await pixelsNow(view);
      error = worstColourError(pixels, marker, one);
      return error < MAX_COLOUR_ERROR && pixels;
    };
    return eventually(look, () => `the view at ${view}, which is wrong by ${error}`);
  };
  await page.waitForFunction(() => document.getElementById('video').readyState >= 2);
  assert.equal(await page.textContent('#picture-words'), one.says);
  await drawnRightly(one.startsAt ?? [0, 0]);
  // Off its middle, so that a wrong zoom shows too.
  const near = [one.marker[0] + 4, one.marker[1] - 3];
  for (const view of [...VIEWS, near]) {
    await lookAt(viewer, view);
    await drawnRightly(view);
  }

  const plain = await pixelsNow(near);
  const seen = centreOf(plain, (pixel) => Number(isBlack(pixel) && (one.covers?.(pixel.towards) ?? !one.covers)));
  assert.ok(degreesBetween(seen, marker) < 1, `the marker is ${degreesBetween(seen, marker)} degrees off`);
  await page.keyboard.press('m');
  const glows = (pixel, index) => Number(pixel.colour.some((part, axis) => Math.abs(part - plain[index].colour[axis]) > 6));
  const heard = await eventually(async () => {
    const centre = centreOf(await pixelsNow(near), glows);
    return Math.hypot(...centre) > 0 && centre;
  }, 'the sound map');
  assert.ok(degreesBetween(heard, seen) < 2, `the map is ${degreesBetween(heard, seen)} degrees from the marker`);
  assert.deepEqual(page.errors, []);
  context.diagnostic(`marker ${degreesBetween(seen, marker).toFixed(2)}, map ${degreesBetween(heard, seen).toFixed(2)} degrees off`);
}

test('each projection is drawn in its place with no seam, and the sound map lies on its marker', (context) =>
  Rig.with(async (rig) => {
    for (const one of CASES) await context.test(one.remux ?? one.name, (own) => check(rig, one, own));
  }));

test('a wrong guess is put right on the page', () =>
  Rig.with(async (rig) => {
    const marker = [60, 20];
    const viewer = await rig.serve(['view', makeFilm(rig, 'download.mp4', { marker, filter: EAC, stack: STACKED })]);
    const page = await rig.open(viewer.address, { width: 720, height: 400 }, { prepare: keepPixels });
    await page.locator('#picture-words', { hasText: 'Guessed: flat video' }).waitFor();
    await page.click('#change-picture');
    await page.selectOption('#stereo', 'top-bottom');
    await page.locator('#picture-words', { hasText: 'Guessed: flat video, top-bottom' }).waitFor();
    await page.selectOption('#projection', 'eac');
    const error = async () => worstColourError(pixelsOf(await readCanvas(page), [0, 0], 1), direction(...marker));
    await eventually(async () => (await error()) < MAX_COLOUR_ERROR, 'the new projection');
    assert.equal(await page.textContent('#picture-words'), 'Equi-angular cube map, top-bottom 3D');
    assert.doesNotMatch(await page.textContent('#notices'), /spherical metadata/);
    for (const menu of ['#projection', '#stereo']) await page.selectOption(menu, '');
    await page.locator('#picture-words', { hasText: 'Guessed: flat video, from' }).waitFor();
  }));
