import { facing } from './pose.js';

const MARGIN = 20;
/** A narrower map has room for only some of its labels. */
const ROOMY_PIXELS = 280;

/** The whole sphere laid flat, with the sound and the listener's nose on it. */
export class FlatMap {
  #canvas;
  #heat = document.createElement('canvas');

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  /** In CSS pixels. */
  width() {
    const { clientWidth, clientHeight } = this.#canvas;
    return Math.max(60, Math.min(clientWidth - 2 * MARGIN, 2 * (clientHeight - 2 * MARGIN)));
  }

  /** @param {ImageData | null} image From heatImage. */
  setHeat(image) {
    this.#heat.width = image?.width ?? 3;
    this.#heat.height = image?.height ?? 1;
    if (image) this.#heat.getContext('2d')?.putImageData(image, 0, 0);
  }

  /** @param {import('./pose.js').Pose} head */
  draw(head) {
    const canvas = this.#canvas;
    const pen = canvas.getContext('2d');
    if (!pen) return;
    const width = this.width();
    const height = width / 2;
    const scale = canvas.width / canvas.clientWidth;
    pen.reset();
    pen.scale(scale, scale);
    pen.translate(Math.round((canvas.clientWidth - width) / 2), Math.round((canvas.clientHeight - MARGIN / 2 - height) / 2));
    pen.fillStyle = '#191c21';
    pen.fillRect(0, 0, width, height);
    pen.imageSmoothingQuality = 'high';
    pen.drawImage(this.#heat, 1, 0, this.#heat.width - 2, this.#heat.height, 0, 0, width, height);

    for (let line = 0; line <= 12; ++line) {
      pen.fillStyle = line % 3 === 0 ? '#ffffff38' : '#ffffff14';
      pen.fillRect(Math.round((line * width) / 12), 0, 1, height);
      if (line <= 6) pen.fillRect(0, Math.round((line * height) / 6), width, 1);
    }
    pen.font = '12px system-ui, sans-serif';
    pen.fillStyle = '#a4abb6';
    const roomy = width >= ROOMY_PIXELS;
    (roomy ? ['Behind', 'Left', 'Front', 'Right', 'Behind'] : ['', 'L', 'Front', 'R', '']).forEach((name, quarter) => {
      pen.textAlign = quarter === 0 ? 'left' : quarter === 4 ? 'right' : 'center';
      pen.fillText(name, (quarter * width) / 4, height + 17);
    });
    pen.textAlign = 'left';
    if (roomy) pen.fillText('Above', 6, 16);
    if (roomy) pen.fillText('Below', 6, height - 7);

    const { yaw, pitch } = facing(head);
    const [x, y] = [width * (0.5 - yaw / 360), height * (0.5 - pitch / 180)];
    pen.strokeStyle = pen.fillStyle = '#eceef1';
    pen.lineWidth = 2;
    pen.arc(x, y, 8, 0, 2 * Math.PI);
    pen.stroke();
    pen.textAlign = 'center';
    if (roomy) pen.fillText('You face', x, y + 24);
  }
}
