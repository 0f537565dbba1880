/* A placed design: its bitstream, its report, a testbench, and the layout that a repair starts from. */

import { createHash } from 'node:crypto';
import { type OutputFile, textFile } from '../../backends/output.js';
import { formatJson, REPORT_FORMAT_VERSION, titleOf } from '../../backends/report/report.js';
import { groupBy, range } from '../../support/collections.js';
import { describeTileFault, type FabricFault } from '../faults/lines.js';
import { type Fabric, padCount } from '../model/fabric.js';
import { fingerprintOf } from '../model/json.js';
import { padPorts } from '../model/netlist.js';
import { configurationOf, linesOnPads, outputPositions, sampleInputs } from '../place-and-route/bitstream.js';
import { type Layout, NO_NODE } from '../place-and-route/design.js';
import type { RepairStep } from '../place-and-route/repair.js';
import { bitstreamText, withResponses } from './files.js';
import { fabricPage } from './page.js';
import { fabricTestbench } from './verilog.js';

export const LAYOUT_FORMAT_VERSION = 1;
export const LAYOUT_ENDING = '.layout.json';

/** docs/reference/json.md describes each field. */
export interface LayoutReport {
  readonly formatVersion: number;
  readonly top: string;
  readonly fabric: string;
  readonly elements: { readonly used: number; readonly total: number };
  readonly segments: { readonly used: number; readonly total: number };
  /** The pad of each bit of the design. */
  readonly pads: Readonly<Record<string, string>>;
  readonly avoids: readonly NamedFaults[];
  /** The step that finished a repair. */
  readonly step: RepairStep | null;
}

export interface NamedFaults {
  readonly cell: string;
  readonly faults: readonly string[];
}

export function nameFaults(fabric: Fabric, faults: readonly FabricFault[]): NamedFaults[] {
  return Array.from(
    groupBy(faults, (fault) => fabric.nameOf(fault.tile, fault.node)),
    ([cell, own]) => ({
      cell,
      faults: [...new Set(own.map((fault) => describeTileFault(fabric.tile, fault)))],
    }),
  );
}

function contentOf({ fabric, design, slots, pins, padsIn, padsOut, routes, history }: Layout): object {
  return {
    top: design.name,
    fabric: fabric.shape,
    inputs: design.inputs,
    outputs: design.outputs,
    luts: design.luts,
    slots,
    pins,
    padsIn,
    padsOut,
    routes: routes.map((route) => [...route]),
    history: [...history],
  };
}

/** A layout that was edited may be anything, so a repair takes only one that is as it was written. */
export function checksumOf(layout: Layout): string {
  return createHash('sha256')
    .update(JSON.stringify(contentOf(layout)))
    .digest('hex')
    .slice(0, 16);
}

export function makeLayoutReport(
  layout: Layout,
  faults: readonly FabricFault[],
  step?: RepairStep,
): LayoutReport {
  const { fabric, design, routes } = layout;
  const { tile } = fabric;
  const ports = Object.values(padPorts(fabric, (node) => node)).flat();
  const padName = (pad: number): string => {
    const { name, nets } = ports.find((port) => port.nets.includes(pad))!;
    return `${name}[${nets.indexOf(pad)}]`;
  };
  const isSegment = (node: number): boolean =>
    node < fabric.firstPad && tile.nodes[node % tile.size].kind === 'segment';
  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: design.name,
    fabric: fingerprintOf(fabric),
    elements: { used: design.luts.length, total: fabric.tiles * tile.elements },
    segments: {
      used: routes.flatMap((route) => [...route.keys()].filter(isSegment)).length,
      total: fabric.tiles * 4 * tile.tracks,
    },
    pads: Object.fromEntries([
      ...design.inputs.flatMap((name, bit) =>
        layout.padsIn[bit] === NO_NODE ? [] : [[name, padName(layout.padsIn[bit])] as const],
      ),
      ...design.outputs.map(({ name }, bit) => [name, padName(layout.padsOut[bit])] as const),
    ]),
    avoids: nameFaults(fabric, faults),
    step: step ?? null,
  };
}

/** `module` is the fabric's. */
export function layoutFiles(
  layout: Layout,
  module: string,
  report: LayoutReport,
  faults: readonly FabricFault[],
  hasPage: boolean,
): OutputFile[] {
  const { fabric, design } = layout;
  const { name } = design;
  const title = titleOf({ top: name, parameters: {}, faultModel: 'fabric' });
  const configuration = configurationOf(layout)!;
  const bench = (): string => {
    const used = new Set(outputPositions(layout));
    const compared = range(padCount(fabric)).map((at) => Number(used.has(at)));
    const session = withResponses(fabric, {
      configuration,
      lines: linesOnPads(layout, sampleInputs(design)),
    });
    const heading = { module, bench: `${name}_tb`, title };
    return fabricTestbench(fabric, heading, [session], compared.reverse().join(''));
  };
  const drawn = [{ caption: `The bitstream of ${name}`, configuration }];
  const stored = {
    formatVersion: LAYOUT_FORMAT_VERSION,
    ...contentOf(layout),
    module,
    faults: report.avoids,
    checksum: checksumOf(layout),
  };
  return [
    { name: `${name}.bit`, chunks: () => bitstreamText(fabric, title, [configuration]) },
    textFile(`${name}_tb.v`, bench),
    textFile(`${name}.report.json`, () => formatJson(report)),
    textFile(name + LAYOUT_ENDING, () => `${JSON.stringify(stored)}\n`),
    ...(hasPage ? [fabricPage(fabric, `${name}.html`, title, drawn, faults)] : []),
  ];
}
