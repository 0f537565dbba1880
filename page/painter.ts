import { type Camera, MARGIN } from './camera.js';
import { type Circuit, MARK } from './circuit.js';
import { css, INK, inkOn, MARKS, PAPER } from './colours.js';
import { type Layout, type Tick, TITLE_HEIGHT } from './layout.js';
import { rowDigits } from './panels.js';

export interface Scene {
  readonly colourOf: (cell: number) => number;
  readonly rows: Uint16Array;
  readonly chosen?: number;
}

type Box = readonly [left: number, top: number, width: number, height: number];

/** Below this many pixels a tile has no room for marks, and there may be too many to draw one by one. */
const SMALLEST_DETAILED_TILE = 9;
const LINE_HEIGHT = 14;
const SMALLEST_FONT = 8;
const FAINT = '#5d6775';
const FRAME = '#c3cad4';

/** Draws the array on the canvas. */
export class Painter {
  private readonly context: CanvasRenderingContext2D;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly circuit: Circuit,
    private readonly layout: Layout,
    private readonly camera: Camera,
  ) {
    this.context = canvas.getContext('2d')!;
  }

  paint(scene: Scene): void {
    const { canvas, context, camera } = this;
    // Setting the size also clears the canvas and its state.
    canvas.width = Math.max(1, Math.round(camera.width * devicePixelRatio));
    canvas.height = Math.max(1, Math.round(camera.height * devicePixelRatio));
    context.scale(devicePixelRatio, devicePixelRatio);
    [context.textAlign, context.textBaseline] = ['center', 'middle'];
    if (camera.scaleX < SMALLEST_DETAILED_TILE) this.pixels(scene);
    else this.eachVisible((cell, ...box) => this.tile(scene, cell, box));
    this.frames();
    if (scene.chosen !== undefined) this.outline(scene.chosen);
    this.labels();
  }

  private eachVisible(visit: (cell: number, ...box: Box) => void): void {
    const { boxes } = this.layout;
    const { left, top, scaleX, scaleY, width, height } = this.camera;
    for (let at = 0; at < boxes.length; at += 4) {
      const [x, y] = [left + boxes[at] * scaleX, top + boxes[at + 1] * scaleY];
      if (x > -scaleX && x < width && y > -scaleY && y < height)
        visit(at / 4, x, y, boxes[at + 2] * scaleX, boxes[at + 3] * scaleY);
    }
  }

  private pixels({ colourOf }: Scene): void {
    const { width, height } = this.canvas;
    const image = new ImageData(width, height);
    const view = new DataView(image.data.buffer);
    const ratio = devicePixelRatio;
    // Where several cells fall on one pixel, the one with the lowest mark wins.
    const marked = new Uint8Array(width * height);
    this.eachVisible((cell, x, y, wide, high) => {
      const colour = (colourOf(cell) << 8) | 255;
      const marks = this.circuit.marks[cell];
      const rank = marks && Math.clz32(marks & -marks);
      const [left, top] = [Math.round(x * ratio), Math.round(y * ratio)];
      const right = Math.min(width, Math.max(left + 1, Math.round((x + wide) * ratio)));
      const bottom = Math.min(height, Math.max(top + 1, Math.round((y + high) * ratio)));
      for (let line = Math.max(top, 0); line < bottom; line++) {
        for (let at = line * width + Math.max(left, 0); at < line * width + right; at++) {
          if (marked[at] > rank) continue;
          marked[at] = rank;
          view.setInt32(4 * at, colour);
        }
      }
    });
    this.context.putImageData(image, 0, 0);
  }

  private tile({ colourOf, rows }: Scene, cell: number, [x, y, width, height]: Box): void {
    const { context, circuit } = this;
    const [colour, marks] = [colourOf(cell), circuit.marks[cell]];
    const seam = this.camera.scaleX > 20 ? 1 : 0.5;
    context.fillStyle = css(colour);
    context.fillRect(x + seam, y + seam, width - 2 * seam, height - 2 * seam);
    context.fillStyle = css(inkOn(colour));
    if (marks & MARK.added) {
      context.strokeStyle = css(INK);
      context.strokeRect(x + seam + 0.5, y + seam + 0.5, width - 2 * seam - 1, height - 2 * seam - 1);
    }
    const size = Math.max(3, Math.min(this.camera.scaleX / 6, height / 4, 10));
    const inner: Box = [x + seam, y + seam, width - 2 * seam, height - 2 * seam];
    for (const { bit } of MARKS) if (marks & bit) this.mark(bit, inner, size);

    const digits = rowDigits(circuit.type(cell), rows[cell]);
    const fontSize = Math.min(13, (width - 6) / (0.62 * digits.length), height / 2);
    if (fontSize < 8 || marks & MARK.added) return;
    context.font = `${Math.floor(fontSize)}px ui-monospace, monospace`;
    context.fillText(digits, x + width / 2, y + height / 2 + 0.5);
  }

  /** Each mark has its own shape and place, so none depends on colour. */
  private mark(bit: number, [left, top, width, height]: Box, size: number): void {
    const { context } = this;
    const [right, bottom, x, y, half] = [
      left + width,
      top + height,
      left + width / 2,
      top + height / 2,
      size / 2,
    ];
    const through = (...points: [number, number][]): void =>
      points.forEach((point) => context.lineTo(...point));
    context.beginPath();
    if (bit === MARK.changed) through([left, top], [left + size, top], [left, top + size]);
    if (bit === MARK.driven) context.arc(right - half - 1, top + half + 1, half, 0, 2 * Math.PI);
    if (bit === MARK.observed)
      through(
        [left + 1, bottom - size - 1],
        [left + size + 1, bottom - size - 1],
        [left + half + 1, bottom - 1],
      );
    if (bit === MARK.added) through([x - half, y], [x, y - half], [x + half, y], [x, y + half]);
    if (bit === MARK.register) through([left, y - half], [left + size, y], [left, y + half]);
    else if (bit !== MARK.escaped) return context.fill();
    else {
      through([right - size - 2, bottom - size - 2], [right - 1, bottom - 1]);
      context.moveTo(right - size - 2, bottom - 1);
      through([right - 1, bottom - size - 2]);
    }
    context.strokeStyle = context.fillStyle;
    context.stroke();
  }

  /** Outlines and names each array inside another, as far as there is room to read it. */
  private frames(): void {
    const { context, camera } = this;
    const size = Math.min(12, Math.floor(TITLE_HEIGHT * camera.scaleY) + 2);
    [context.font, context.textAlign, context.fillStyle, context.strokeStyle] = [
      `${size}px system-ui, sans-serif`,
      'left',
      FAINT,
      FRAME,
    ];
    for (const { text, left, top, width, height } of size >= SMALLEST_FONT ? this.layout.frames : []) {
      const [x, y] = camera.toScreen([left, top]);
      const [wide, high] = [width * camera.scaleX, height * camera.scaleY];
      if (x > camera.width || y > camera.height || x + wide < 0 || y + high < 0) continue;
      context.strokeRect(x - 1, y, wide + 2, high + 1);
      const from = Math.max(x, MARGIN.left) + 2;
      if (context.measureText(text).width < x + wide - from)
        context.fillText(text, from, y + (TITLE_HEIGHT * camera.scaleY) / 2 + 1);
    }
    context.textAlign = 'center';
  }

  private outline(cell: number): void {
    const { context, camera } = this;
    const [left, top, width, height] = this.layout.boxes.subarray(4 * cell, 4 * cell + 4);
    const [x, y] = camera.toScreen([left, top]);
    const around = camera.scaleX < SMALLEST_DETAILED_TILE ? 4 : 0;
    for (const [colour, line] of [
      [PAPER, 5],
      [INK, 2.5],
    ]) {
      [context.strokeStyle, context.lineWidth] = [css(colour), line];
      context.strokeRect(
        x - around,
        y - around,
        width * camera.scaleX + 2 * around,
        height * camera.scaleY + 2 * around,
      );
    }
  }

  /** The margins stay clear when the array is larger than the canvas, so that names and indices stay in sight. */
  private labels(): void {
    const { context, camera, layout } = this;
    const { width, height, scaleX, scaleY } = camera;
    const nameAt = Math.max(camera.left, MARGIN.left) - 10;
    const right = Math.min(camera.left + layout.width * scaleX, width - MARGIN.right);
    context.clearRect(0, 0, MARGIN.left - 3, height);
    context.clearRect(width - MARGIN.right + 3, 0, MARGIN.right, height);
    context.clearRect(0, 0, width, MARGIN.top - 3);
    let free = 0;
    for (const [at, { text, left, top, height: tiles, gap, columns, rows }] of layout.captions.entries()) {
      const [x, y] = camera.toScreen([left, top]);
      const [from, to] = [Math.max(y, MARGIN.top), Math.min(y + tiles * scaleY, height)];
      if (from > to) continue;
      [context.fillStyle, context.font, context.textAlign] = [
        css(INK),
        '600 13px system-ui, sans-serif',
        'right',
      ];
      if ((from + to) / 2 >= free) {
        context.fillText(text, nameAt, (from + to) / 2, nameAt - 2);
        free = (from + to) / 2 + LINE_HEIGHT;
      }
      [context.fillStyle, context.font, context.textAlign] = [FAINT, '11px system-ui, sans-serif', 'center'];
      if (at === 0 || y <= MARGIN.top || gap * scaleY >= LINE_HEIGHT) {
        const room = context.measureText(`${columns.at(-1)!.text}0`).width;
        for (const tick of spaced(columns, room / scaleX)) {
          const middle = x + tick.at * scaleX;
          if (middle >= MARGIN.left && middle <= right) context.fillText(tick.text, middle, from - 8);
        }
      }
      context.textAlign = 'left';
      for (const tick of spaced(rows, LINE_HEIGHT / scaleY)) {
        const middle = y + tick.at * scaleY;
        if (middle >= from && middle <= to) context.fillText(tick.text, right + 6, middle, MARGIN.right - 6);
      }
    }
  }
}

/** Every tick, or every second, fourth and so on, until they are `room` apart. */
function spaced(ticks: readonly Tick[], room: number): Tick[] {
  const apart = ticks.length > 1 ? Math.abs(ticks[1].at - ticks[0].at) : room;
  const step = 2 ** Math.max(0, Math.ceil(Math.log2(room / apart)));
  return ticks.filter((_, at) => at % step === 0);
}
