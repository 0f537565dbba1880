import { Camera, type Point } from './camera.js';
import type { Circuit } from './circuit.js';
import { markColour, rowColour } from './colours.js';
import { byId } from './dom.js';
import { listen } from './gestures.js';
import { type Layout, layOut } from './layout.js';
import { cellAt, centreOf, nearest, neighbour } from './navigation.js';
import { Painter } from './painter.js';
import { type Actions, cellPanel, markLegend, portRows, rowLegend } from './panels.js';

const MILLISECONDS_A_VECTOR = 800;

/** Holds the chosen vector and cell, and keeps the page in step with them. */
export class Viewer implements Actions {
  private readonly canvas = byId<HTMLCanvasElement>('array');
  private readonly slider = byId<HTMLInputElement>('vector');
  private readonly colouring = byId<HTMLSelectElement>('colouring');
  private readonly layout: Layout;
  private readonly camera: Camera;
  private readonly painter: Painter;
  private vector = 0;
  private chosen?: number;
  private player?: number;
  private frame = 0;

  constructor(private readonly circuit: Circuit) {
    this.layout = layOut(circuit);
    this.camera = new Camera(this.layout);
    this.painter = new Painter(this.canvas, circuit, this.layout, this.camera);
  }

  start(): void {
    const { canvas, camera, layout } = this;
    this.wireControls();
    this.wireCanvas();
    const resize = (): void => {
      camera.resize(canvas.clientWidth, canvas.clientHeight);
      this.repaint();
    };
    resize();
    new ResizeObserver(resize).observe(canvas);
    this.showVector(0);
    this.choose(nearest(layout, [layout.width / 2, layout.height / 2], (x, y) => x * x + y * y));
  }

  /** Wraps round at either end. */
  readonly showVector = (vector: number): void => {
    const { circuit } = this;
    const { count } = circuit.vectors;
    this.vector = count > 0 ? (vector + count) % count : 0;
    this.slider.valueAsNumber = this.vector + 1;
    byId('position').textContent =
      count > 0 ? `${circuit.step} ${this.vector + 1} of ${count}` : 'No vectors';
    const state = circuit.state(this.vector);
    const legends = this.byRow ? [rowLegend(circuit, state)] : [];
    byId('legend').replaceChildren(...legends, markLegend(circuit, !this.byRow));
    byId('ports').replaceChildren(...portRows(circuit, state));
    this.pointAtVector();
    this.repaint();
  };

  readonly choose = (cell: number | undefined): void => {
    if (cell === undefined) return;
    const panel = byId('cell');
    // The button that has the focus is about to go.
    if (panel.contains(document.activeElement)) this.canvas.focus({ preventScroll: true });
    this.chosen = cell;
    byId('cell-name').textContent = this.circuit.name(cell);
    panel.replaceChildren(...cellPanel(this.circuit, cell, this));
    this.pointAtVector();
    this.camera.reveal(centreOf(this.layout, cell));
    this.repaint();
  };

  private get byRow(): boolean {
    return this.colouring.value === 'row';
  }

  private pointAtVector(): void {
    for (const button of byId('cell').querySelectorAll<HTMLButtonElement>('#rows button'))
      button.ariaCurrent = button.value === String(this.vector) ? 'true' : null;
  }

  /** At most once a frame. */
  private repaint(): void {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => {
      const { rows } = this.circuit.state(this.vector);
      const colourOf = this.byRow
        ? (cell: number): number => rowColour(rows[cell])
        : (cell: number): number => markColour(this.circuit.marks[cell]);
      this.painter.paint({ colourOf, rows, chosen: this.chosen });
    });
  }

  /** Around the chosen cell, unless a point is given. */
  private zoom(factor: number, around?: Point): void {
    const { camera, chosen } = this;
    if (!around && chosen !== undefined) {
      const [x, y] = camera.toScreen(centreOf(this.layout, chosen));
      if (x > 0 && x < camera.width && y > 0 && y < camera.height) around = [x, y];
    }
    camera.zoom(factor, around);
    this.repaint();
  }

  private togglePlay(): void {
    clearInterval(this.player);
    this.player = this.player
      ? undefined
      : setInterval(() => this.showVector(this.vector + 1), MILLISECONDS_A_VECTOR);
    byId('play').textContent = this.player ? 'Pause' : 'Play';
  }

  private wireControls(): void {
    const { slider } = this;
    slider.max = String(this.circuit.vectors.count);
    slider.oninput = () => this.showVector(slider.valueAsNumber - 1);
    this.colouring.onchange = () => this.showVector(this.vector);
    byId('previous').onclick = () => this.showVector(this.vector - 1);
    byId('next').onclick = () => this.showVector(this.vector + 1);
    byId('play').onclick = () => this.togglePlay();
    byId('zoom-in').onclick = () => this.zoom(2);
    byId('zoom-out').onclick = () => this.zoom(0.5);
    byId('fit').onclick = () => this.zoom(0);
    const name = byId<HTMLInputElement>('name');
    name.oninput = () => name.setCustomValidity('');
    byId('find').onsubmit = (event) => {
      event.preventDefault();
      const cell = this.circuit.find(name.value.replace(/\s/g, ''));
      name.setCustomValidity(cell === undefined ? 'No cell has this name.' : '');
      name.reportValidity();
      this.choose(cell);
    };
  }

  private wireCanvas(): void {
    const { canvas, camera, layout, circuit } = this;
    const under = (at: Point): number | undefined => cellAt(layout, ...camera.toLayout(at));
    const go = (right: number, down: number) => (): void => {
      if (this.chosen !== undefined) this.choose(neighbour(layout, this.chosen, right, down));
    };
    listen(canvas, {
      click: (at) => this.choose(under(at)),
      hover: (at) => {
        const cell = under(at);
        canvas.title = cell === undefined ? '' : circuit.name(cell);
      },
      drag: (right, down) => {
        camera.move(right, down);
        this.repaint();
      },
      zoom: (factor, around) => this.zoom(factor, around),
      keys: {
        ArrowLeft: go(-1, 0),
        ArrowRight: go(1, 0),
        ArrowUp: go(0, -1),
        ArrowDown: go(0, 1),
        n: () => this.showVector(this.vector + 1),
        p: () => this.showVector(this.vector - 1),
        ' ': () => this.togglePlay(),
        '+': () => this.zoom(2),
        '=': () => this.zoom(2),
        '-': () => this.zoom(0.5),
        0: () => this.zoom(0),
      },
    });
  }
}
