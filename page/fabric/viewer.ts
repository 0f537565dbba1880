import type { FabricPageData } from '../../src/fabric/files/page-data.js';
import { cornerOf, TileDrawing, tileName } from '../../src/fabric/files/tile-drawing.js';
import { unpack } from '../../src/backends/html/packing.js';
import { Fabric } from '../../src/fabric/model/fabric.js';
import { byId, wireNames } from '../dom.js';
import { listenToKeys } from '../gestures.js';
import { findPlace, type Place } from './lines.js';
import { tilePanel } from './panel.js';

const RING_RADIUS = 6;

function outline(tag: 'rect' | 'circle', attributes: Record<string, number>): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.classList.add('chosen');
  return made;
}

/** Scrolls `box` alone, and no further than it must to show `inner`. */
function reveal(box: Element, inner: Element): void {
  const [{ left, top }, own] = [box.getBoundingClientRect(), inner.getBoundingClientRect()];
  const shift = (from: number, to: number, room: number): number => Math.min(from, Math.max(0, to - room));
  box.scrollBy(
    shift(own.left - left, own.right - left, box.clientWidth),
    shift(own.top - top, own.bottom - top, box.clientHeight),
  );
}

/** Holds the chosen configuration and tile, and keeps the page in step with them. */
export class FabricViewer {
  private readonly box = byId('pictures');
  private readonly list = byId<HTMLSelectElement>('configuration');
  private readonly pictures = [...this.box.querySelectorAll('details')];
  private readonly fabric: Fabric;
  private readonly drawing: TileDrawing;
  private chosen: Place;
  private outlines: SVGElement[] = [];

  constructor(private readonly data: FabricPageData) {
    this.fabric = new Fabric(data.shape);
    this.drawing = new TileDrawing(this.fabric.tile);
    this.chosen = { tile: this.fabric.tileAt(data.shape.rows - 1, 0)! };
  }

  start(): void {
    const { box, list, fabric } = this;
    byId('steps').hidden = false;
    box.classList.add('live');
    const step = (by: number) => (): void => {
      list.selectedIndex = (list.selectedIndex + by + list.length) % list.length;
      this.show(this.chosen);
    };
    const move = (up: number, right: number) => (): void => {
      const [row, column] = fabric.placeOf(this.chosen.tile);
      this.showTile(row + up, column + right);
    };
    [list.onchange, byId('previous').onclick, byId('next').onclick] = [step(0), step(-1), step(1)];
    listenToKeys(box, {
      ArrowLeft: move(0, -1),
      ArrowRight: move(0, 1),
      ArrowUp: move(1, 0),
      ArrowDown: move(-1, 0),
      n: step(1),
      p: step(-1),
    });
    box.onclick = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.picture.getScreenCTM()!.inverse());
      const { side } = this.drawing;
      this.showTile(fabric.shape.rows - 1 - Math.floor(y / side), Math.floor(x / side));
    };
    const find = (name: string): Place | undefined => findPlace(fabric, name, this.chosen.tile);
    wireNames((name) => {
      const place = find(name);
      if (place) this.show(place);
      return place ? '' : 'No tile, line or pad has this name.';
    });
    const located = document.querySelector<HTMLElement>('#located [data-name]')?.dataset.name;
    this.show(find(located ?? '') ?? this.chosen);
  }

  private get picture(): SVGSVGElement {
    return this.pictures[this.list.selectedIndex].querySelector('svg')!;
  }

  private showTile(row: number, column: number): void {
    const tile = this.fabric.tileAt(row, column);
    if (tile !== undefined) this.show({ tile });
  }

  private readonly show = (place: Place): void => {
    const { fabric, data } = this;
    const [panel, shown] = [byId('cell'), this.list.selectedIndex];
    // The button that has the focus is about to go.
    if (panel.contains(document.activeElement)) this.box.focus({ preventScroll: true });
    this.chosen = place;
    this.pictures.forEach((picture, at) => (picture.open = at === shown));
    this.point(place);
    byId('cell-name').textContent = tileName(fabric, place.tile);
    const hex = data.settings[unpack(data.configurations[shown])[place.tile]];
    panel.replaceChildren(...tilePanel(fabric, place, hex, this.show));
    const row = panel.querySelector('[aria-current]');
    if (row) reveal(panel.parentElement!, row);
  };

  private point({ tile, node }: Place): void {
    const { side } = this.drawing;
    const [x, y] = cornerOf(this.fabric, side, tile);
    for (const old of this.outlines) old.remove();
    this.outlines = [outline('rect', { x, y, width: side, height: side })];
    if (node !== undefined) {
      const [right, down] = this.drawing.pointOf(node);
      this.outlines.push(outline('circle', { cx: x + right, cy: y + down, r: RING_RADIUS }));
    }
    this.picture.append(...this.outlines);
    reveal(this.box, this.outlines[0]);
  }
}
