/* The page of a fabric: a picture of each configuration, which needs no script, and the data for page/fabric/. */

import { scriptElements } from '../../backends/html/inline.js';
import { pack } from '../../backends/html/packing.js';
import { fabricTablesOf } from '../../backends/html/tables.js';
import type { OutputFile } from '../../backends/output.js';
import type { Report } from '../../backends/report/report.js';
import { render } from '../../backends/template.js';
import { page } from '../../generated/page.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { describeTileFault, type FabricFault } from '../faults/lines.js';
import type { Configuration, Fabric, Setting } from '../model/fabric.js';
import { settingAsHex } from '../model/json.js';
import type { FabricPageData } from './page-data.js';
import { cornerOf, SIZE, TileDrawing, tileName } from './tile-drawing.js';

/** Pixels to a unit of the picture, below which its names cannot be read. A larger fabric scrolls. */
const LEAST_SCALE = 0.7;

export interface Drawn {
  readonly caption: string;
  readonly configuration: Configuration;
}

function frameOf(fabric: Fabric, { side, cluster }: TileDrawing): object {
  const [width, height] = [fabric.shape.columns, fabric.shape.rows].map(
    (tiles) => side * tiles + 2 * SIZE.rim,
  );
  return {
    box: `${-SIZE.rim} ${-SIZE.rim} ${width} ${height}`,
    least: { width: Math.round(LEAST_SCALE * width), height: Math.round(LEAST_SCALE * height) },
    names: range(fabric.tiles).map((at) => {
      const [left, top] = cornerOf(fabric, side, at);
      return { x: left + cluster[0] + SIZE.cluster / 2, y: top + cluster[1] - 3, text: tileName(fabric, at) };
    }),
  };
}

/** Only the page of a fabric's test has a report, and so a coverage. */
export function fabricPage(
  fabric: Fabric,
  name: string,
  title: string,
  drawn: readonly Drawn[],
  faults: readonly FabricFault[],
  report?: Report,
): OutputFile {
  const drawing = new TileDrawing(fabric.tile);
  const corner = (at: number): readonly number[] => cornerOf(fabric, drawing.side, at);
  function* chunks(): Generator<string> {
    const [symbols, settings] = [new Map<string, number>(), [] as Setting[]];
    const symbolOf = memoized((setting: Setting) =>
      getOrAdd(symbols, settingAsHex(setting), () => settings.push(setting) - 1),
    );
    const used = drawn.map(({ configuration }) => configuration.map((setting) => symbolOf(setting)));
    yield render('fabric.html', {
      title,
      style: page.style,
      test: report ? fabricTablesOf(report) : false,
      ...frameOf(fabric, drawing),
      symbols: settings.map((setting) => drawing.of(setting)),
      pictures: drawn.map(({ caption }, at) => ({
        caption,
        isOpen: at === 0,
        tiles: used[at].map((symbol, own) => ({ symbol, corner: corner(own).join(' ') })),
      })),
      faults: faults.map((fault) => {
        const [[x, y], [left, top]] = [drawing.pointOf(fault.node), corner(fault.tile)];
        const cell = fabric.nameOf(fault.tile, fault.node);
        return { x: left + x, y: top + y, cell, fault: describeTileFault(fabric.tile, fault) };
      }),
    });
    const data: FabricPageData = {
      shape: fabric.shape,
      settings: [...symbols.keys()],
      configurations: used.map(pack),
    };
    yield scriptElements(data, page.fabricScript);
  }
  return { name, chunks };
}
