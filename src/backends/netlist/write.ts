import { locationOf } from '../../diagnostics/source.js';
import { cellTypeAsJson } from '../../ir/json.js';
import { type Netlist, typeOfCell } from '../../ir/netlist.js';
import { type Backend, type Build, CHUNK_CHARACTERS } from '../output.js';

export const NETLIST_FORMAT_VERSION = 1;
export const NETLIST_ENDING = '.netlist.json';

/**
 * Cells as runs of `[type, site, count, ...values, ...steps]`. The values are the first cell's pins and then its
 * place, and each later cell adds the steps to them, so that a whole row of an array is one run.
 */
function* runsOf(netlist: Netlist): Generator<number[]> {
  const { cellCount, typeOf, siteOf, pins, pinStart, places, placeStart } = netlist;
  for (let first = 0, next = 1; first < cellCount; first = next++) {
    const pinCount = pinStart[first + 1] - pinStart[first];
    const valueOf = (cell: number, at: number): number =>
      at < pinCount ? pins[pinStart[cell] + at] : places[placeStart[cell] + at - pinCount];
    const length = pinCount + placeStart[first + 1] - placeStart[first];
    const values = Array.from({ length }, (_, at) => valueOf(first, at));
    const isAlike = (cell: number): boolean =>
      cell < cellCount && typeOf[cell] === typeOf[first] && siteOf[cell] === siteOf[first];
    const steps = isAlike(next) ? values.map((value, at) => valueOf(next, at) - value) : [];
    const follows = (step: number, at: number): boolean => valueOf(next, at) - valueOf(next - 1, at) === step;
    while (isAlike(next) && steps.every(follows)) next++;
    yield [typeOf[first], siteOf[first], next - first, ...values, ...steps];
  }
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

function* chunks(build: Build): Generator<string> {
  const {
    design: { netlist },
    report,
  } = build;
  const { top, module, parameters, faultModel } = report;
  yield JSON.stringify({ formatVersion: NETLIST_FORMAT_VERSION, top, module, parameters, faultModel }).slice(
    0,
    -1,
  );
  yield* list(
    'ports',
    netlist.ports.map(
      ({ name, direction, scalar, test, reset, clocking, position, range, signed, nets }) => ({
        name,
        direction,
        scalar,
        test,
        reset,
        clocking,
        position,
        range,
        signed,
        nets: [...nets],
      }),
    ),
  );
  yield* list('types', netlist.types.map(cellTypeAsJson));
  yield* list(
    'sites',
    netlist.sites.map(({ path, loops, span, added }) => ({ path, loops, location: locationOf(span), added })),
  );
  yield* list('cells', runsOf(netlist));
  const originals = originalsOf(build);
  if (originals.length > 0) yield* list('originals', originals);
  yield '}\n';
}

/** The design as built, for `dftc diagnose` and `dftc grade`. docs/grading.md describes the fields. */
export const netlistFile: Backend = (build) => [
  { name: build.names.module + NETLIST_ENDING, chunks: () => chunks(build) },
];
