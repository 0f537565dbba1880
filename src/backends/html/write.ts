import { isFromWiring } from '../../analysis/coordinates.js';
import { page } from '../../generated/page.js';
import { bodyOf } from '../../ir/elements/element.js';
import { REGISTER } from '../../ir/register.js';
import { FaultList } from '../../sim/fault-list.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { pageChanges } from './changes.js';
import { gridPicture, pageElements } from './elements.js';
import { scriptElements } from './inline.js';
import { pageOrigins } from './origins.js';
import { pack } from './packing.js';
import type { PageData } from './page-data.js';
import { tablesOf } from './tables.js';

function pageData(build: Build): PageData {
  const { source, design, names } = build;
  const { netlist, vectors } = design;
  return {
    types: netlist.types.map(({ name, inputs, outputs, table }) => ({
      name,
      inputs,
      outputs,
      table: [...table],
    })),
    changes: pageChanges(build),
    isFlat: isFromWiring(source.netlist),
    registerType: netlist.types.indexOf(REGISTER),
    origins: pageOrigins(build),
    ports: netlist.ports.map((port) => ({ ...port, name: names.port(port), nets: pack(port.nets) })),
    typeOf: pack(netlist.typeOf),
    originOf: pack(netlist.originOf),
    pins: pack(netlist.pins),
    places: pack(netlist.places),
    escapes: pack(design.escapes.sites().filter((site) => site >= 0)),
    vectorCount: vectors.count,
    vectorBlocks: vectors.blocks.map(pack),
  };
}

/** One element of an array, as if it were the design. */
function ofElement(build: Build): Build {
  const { source, design, names, report } = build;
  const netlist = bodyOf(design.netlist)!;
  const [vectors, escapes] = [
    { ...design.vectors, blocks: [] },
    FaultList.of(netlist, design.escapes.model, new Map()),
  ];
  return {
    ...build,
    source: source.element!,
    names: names.element!,
    design: { ...design, netlist, vectors, escapes, test: { ...design.test, edits: [] } },
    report: { ...report, changes: [] },
  };
}

function* chunks(build: Build): Generator<string> {
  const isArray = build.source.element !== undefined;
  const shown = isArray ? ofElement(build) : build;
  const values = { title: titleOf(build.report), style: page.style, grid: isArray && gridPicture(build) };
  yield render('report.html', { ...tablesOf({ ...shown, report: build.report }), ...values });
  yield scriptElements(
    { ...pageData(shown), ...(isArray && { elements: pageElements(build) }) },
    page.script,
  );
}

/** One page that needs no other file and no network. Its script is in page/. */
export const htmlFile: Backend = (build) => [
  { name: `${build.names.module}.html`, chunks: () => chunks(build) },
];
