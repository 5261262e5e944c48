// Steps that the viewer's tests share.
import { eventually, post } from './support.js';

export const noise = (seconds) => `anoisesrc=d=${seconds}:r=48000:a=0.2:seed=1`;

/** An even grey, and equirectangular by its shape. `more` goes between FFmpeg's input and its output. */
export const plainFilm = (rig, name, seconds, more = []) => rig.ffmpeg(['-f', 'lavfi', '-i', `color=gray:s=128x64:r=5:d=${seconds}`, ...more, '-pix_fmt', 'yuv420p'], name);

/** The viewer has `get`, `command` and `reaches`, which waits for a state. */
export async function startViewer(rig, words) {
  const viewer = await rig.serve(['view', ...words]);
  viewer.get = async (route) => (await fetch(viewer.address + route)).json();
  viewer.command = (name, value = '') => post(`${viewer.address}command`, { do: name, value });
  viewer.reaches = (state) => eventually(async () => (await viewer.get('now')).state === state, `the state ${state}`);
  return viewer;
}

export async function openPage(rig, viewer, viewport, options) {
  const page = await rig.open(viewer.address, viewport, options);
  await page.locator('#time', { hasText: /[/,]/ }).waitFor();
  return page;
}

export async function view(rig, words, viewport, options) {
  const viewer = await startViewer(rig, words);
  return { viewer, page: await openPage(rig, viewer, viewport, options) };
}

export async function playLooped(rig, words, viewport, options) {
  const viewing = await view(rig, [...words, '--loop'], viewport, options);
  await viewing.page.click('#play');
  return viewing;
}

export const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();

/** Waits until the ears, over a short while, pass the check. */
export const hears = (recording, check, what) => eventually(async () => check(await recording.next(0.25)), what);
