import { gridOf } from '../../analysis/elements/grid.js';
import { locationOf } from '../../diagnostics/source.js';
import { bodyOf, type Nest } from '../../ir/elements/element.js';
import { cellTypeAsJson, packNumbers } from '../../ir/json.js';
import { type Netlist, type Port, typeOfCell } from '../../ir/netlist.js';
import { type Backend, type Build, CHUNK_CHARACTERS } from '../output.js';
import { regatedInDesign } from '../regated.js';
import { nestInDesign } from '../verilog/nests.js';

export const NETLIST_FORMAT_VERSION = 1;
export const NETLIST_ENDING = '.netlist.json';

/**
 * Cells as runs of `[type, site, count, ...values, ...steps]`. The values are the first cell's pins and then its
 * place, and each later cell adds the steps to them, so that a whole row of an array is one run.
 */
function* runsOf(netlist: Netlist): Generator<number[]> {
  const { cellCount, typeOf, originOf, pins, pinStart, places, placeStart } = netlist;
  const lists = [
    [pins, pinStart],
    [places, placeStart],
  ];
  for (let first = 0, next = 1; first < cellCount; first = next++) {
    while (
      next < cellCount &&
      typeOf[next] === typeOf[first] &&
      originOf[next] === originOf[first] &&
      (next === first + 1 || (keepsStep(pins, pinStart, next) && keepsStep(places, placeStart, next)))
    )
      next++;
    const run = [typeOf[first], originOf[first], next - first];
    for (const [values, start] of lists)
      for (let at = start[first]; at < start[first + 1]; at++) run.push(values[at]);
    for (const [values, start] of next > first + 1 ? lists : [])
      for (let at = start[first], count = start[first + 1] - at; at < start[first + 1]; at++)
        run.push(values[at + count] - values[at]);
    yield run;
  }
}

/** Whether a cell's values differ from those before it as these do from theirs. All three cells have equally many. */
function keepsStep(values: Int32Array, start: Int32Array, cell: number): boolean {
  const length = start[cell + 1] - start[cell];
  for (let at = start[cell]; at < start[cell + 1]; at++)
    if (values[at] - values[at - length] !== values[at - length] - values[at - 2 * length]) return false;
  return true;
}

function* list(name: string, items: Iterable<unknown>): Generator<string> {
  let [text, separator] = [`,\n"${name}": [`, '\n'];
  for (const item of items) {
    text += separator + JSON.stringify(item);
    separator = ',\n';
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield `${text}\n]`;
}

/** The cell as written, for each type that a replacement brought. */
function originalsOf({ source, design: { netlist, test } }: Build): object[] {
  return test.edits.flatMap((edit) =>
    edit.kind === 'replace'
      ? {
          type: netlist.types.indexOf(edit.type),
          written: cellTypeAsJson(typeOfCell(source.netlist, edit.at[0])),
        }
      : [],
  );
}

function portAsJson({
  name,
  direction,
  scalar,
  test,
  reset,
  clocking,
  position,
  range,
  signed,
  scan,
  nets,
}: Port): object {
  return { name, direction, scalar, test, reset, clocking, position, range, signed, scan, nets: [...nets] };
}

function* partsOf(netlist: Netlist): Generator<string> {
  const body = bodyOf(netlist);
  if (body) yield* [`,\n"element": {"top": ${JSON.stringify(body.name)}`, ...partsOf(body), '}'];
  yield* list('ports', netlist.ports.map(portAsJson));
  yield* list(
    'types',
    netlist.types.map((type) => (type.body ? { element: true } : cellTypeAsJson(type))),
  );
  yield* list(
    'sites',
    netlist.origins.map(({ path, loops, span, added, word, isUnreset }) => ({
      path,
      loops,
      location: locationOf(span),
      added,
      word,
      isUnreset,
    })),
  );
  yield* list('cells', runsOf(netlist));
}

/** Each before those that it holds, and with their number. */
function* nestsOf({ name, module, ports, elements, nests }: Nest): Generator<object> {
  yield {
    name,
    module,
    ports: ports.map(portAsJson),
    elements: elements.map((each) => [each.name, each.cell]),
    nests: nests.length,
  };
  for (const each of nests) yield* nestsOf(each);
}

function* chunks(build: Build): Generator<string> {
  const {
    source,
    design: { netlist },
    report,
    names,
    dropsIn,
  } = build;
  const { top, module, parameters, faultModel } = report;
  const head = { formatVersion: NETLIST_FORMAT_VERSION, top, module, parameters, faultModel };
  yield JSON.stringify({ ...head, ...(dropsIn && { dropsIn, declaredAs: names.top }) }).slice(0, -1);
  yield* partsOf(netlist);
  const grid = source.element && gridOf(source.netlist);
  if (grid)
    yield `,
"rowOf": "${packNumbers(grid.rowOf)}",
"columnOf": "${packNumbers(grid.columnOf)}"`;
  if (source.nest) yield* list('nests', nestsOf(nestInDesign(source.nest, source.netlist, netlist)));
  const originals = originalsOf(build);
  if (originals.length > 0) yield* list('originals', originals);
  const regated = regatedInDesign(build).map(({ kind, control, gates, data }) => ({
    kind,
    control,
    gates,
    data,
  }));
  if (regated.length > 0) yield* list('regated', regated);
  yield '}\n';
}

/** The design as built, for `dftc diagnose` and `dftc grade`. docs/reference/json.md describes the fields. */
export const netlistFile: Backend = (build) => [
  { name: build.names.module + NETLIST_ENDING, chunks: () => chunks(build) },
];
