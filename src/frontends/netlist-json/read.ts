import type { Places } from '../../backends/html/elements.js';
import { NETLIST_FORMAT_VERSION } from '../../backends/netlist/write.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { Json } from '../../diagnostics/json.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { FAULT_MODELS, type FaultModelName } from '../../faults/models.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { CellType } from '../../ir/cell-type.js';
import { bodyOf, elementsOf, elementType, isOpenable } from '../../ir/elements/element.js';
import { flatten, type Flattened, requireOpenable } from '../../ir/elements/flatten.js';
import type { Parameters } from '../../ir/family.js';
import { verified } from '../../ir/invariants.js';
import { nameIn, readCellType, readNumbers } from '../../ir/json.js';
import {
  type CellOrElement,
  type Clocking,
  FIRST_INPUT,
  type Netlist,
  type Origin,
  type Port,
  type RegisterWord,
  SCAN_ROLES,
} from '../../ir/netlist.js';
import type { Bypass } from '../../ir/regated.js';
import { isClocked, REGISTER } from '../../ir/register.js';
import { sum } from '../../support/collections.js';
import { MODULE_NAME, PORT_NAME } from '../gates/port-names.js';

/** What a `NAME.netlist.json` describes. */
export interface BuiltDesign {
  /** With every element opened, where it was folded. */
  readonly netlist: Netlist;
  readonly array?: Flattened & Places;
  readonly module: string;
  /** The name of the user's module, which may be a keyword or need an escape. */
  readonly declaredAs?: string;
  readonly dropsIn: boolean;
  readonly parameters: Parameters;
  readonly faultModel: FaultModelName;
  /** Each changed type of cell as the source wrote it. dftc 0.1 did not keep these. */
  readonly originals: ReadonlyMap<CellType, CellType>;
  /** The gates that stand for the source's clock gates and reset synchronisers. */
  readonly regated: readonly Bypass[];
}

/** Test hardware may outnumber the cells of the source. */
const MAX_CELLS = 4 * LIMITS.cells;
const LOCATION = /^(\P{Cc}*):(\d+):(\d+)$/u;

export function readRange(json: Json): Port['range'] {
  return json
    .optional()
    ?.items(2, 2)
    .map((bound) => bound.integer()) as Port['range'];
}

function readWord(json: Json): RegisterWord {
  return {
    name: json.field('name').text(),
    range: readRange(json.field('range')),
    isInverted: json.field('isInverted').optional()?.boolean() || undefined,
  };
}

function readOrigin(json: Json, at: number): Origin {
  const [, file, line, column] = LOCATION.exec(json.field('location').text(LOCATION, 'file:line:column'))!;
  const path = json
    .field('path')
    .items(1)
    .map((part) => ({
      name: nameIn(part.field('name')),
      indices: part.field('indices').integer(0),
      group: part.field('group').optional()?.text(),
    }));
  return {
    path,
    role: String(at),
    statement: String(at),
    instanceName: path.map((part) => part.name).join('.'),
    loops: json.field('loops').integer(0),
    span: { file: { path: file, text: '' }, line: Number(line), column: Number(column), length: 1 },
    added: json.field('added').optional()?.text(),
    word: json.field('word').optional() && readWord(json.field('word')),
    isUnreset: json.field('isUnreset').optional()?.boolean() || undefined,
  };
}

/** Adds the cells, and returns the number of nets with them. */
function addCells(
  root: Json,
  types: readonly CellOrElement[],
  builder: NetlistBuilder,
  inputNets: number,
): number {
  const origins = root.field('sites').items().map(readOrigin);
  let [nets, cells] = [inputNets, 0];
  for (const run of root.field('cells').items()) {
    const [typeAt, siteAt, countAt, ...rest] = run.items(3);
    const [type, origin] = [
      types[typeAt.integer(0, types.length - 1)],
      origins[siteAt.integer(0, origins.length - 1)],
    ];
    const count = countAt.integer(1, MAX_CELLS - cells);
    const pinCount = type.inputs.length;
    const length = pinCount + origin.loops + sum(origin.path.map((part) => part.indices));
    const needed = count > 1 ? 2 * length : length;
    if (rest.length !== needed) run.reject(`a list of ${3 + needed}`);
    const numbers = rest.map((each) => each.integer());
    const [pins, place] = [numbers.slice(0, pinCount), numbers.slice(pinCount, length)];
    for (let left = count; left > 0; left--) {
      if (pins.some((net) => net < 0 || (net >= nets && type !== REGISTER && !type.body)))
        run.reject('cells that read only earlier nets');
      nets = builder.addCell(type, origin, place, pins) + type.outputs.length;
      for (let at = 0; at < pinCount; at++) pins[at] += numbers[length + at];
      for (let at = 0; at < place.length; at++) place[at] += numbers[length + pinCount + at];
    }
    cells += count;
  }
  return nets;
}

function readClocking(json: Json): Clocking {
  return {
    clock: json.field('clock').text(PORT_NAME, 'a name'),
    clockPosition: json.field('clockPosition').optional()?.integer(0),
    activeHigh: json.field('activeHigh').boolean(),
    pin: json.field('pin').oneOf(['source', 'absent', 'added'] as const),
    startsAtZero: json.field('startsAtZero').boolean(),
  };
}

function readOriginal(json: Json, types: readonly CellType[]): [CellType, CellType] {
  const [changed, written] = [
    types[json.field('type').integer(0, types.length - 1)],
    readCellType(json.field('written')),
  ];
  const fits =
    written.inputs.length <= changed.inputs.length && written.outputs.length === changed.outputs.length;
  return fits ? [changed, written] : json.field('written').reject('a cell with the pins of the changed one');
}

function readBypass(json: Json, { netCount }: Netlist): Bypass {
  const gates = json
    .field('gates')
    .items()
    .map((net) => net.integer(FIRST_INPUT, netCount - 1));
  const data = json
    .field('data')
    .items(gates.length, gates.length)
    .map((net, at) => net.integer(0, gates[at] - 1));
  return { control: json.field('control').integer(0, netCount - 1), gates, data };
}

function readNetlist(root: Json, types: readonly CellType[]): Netlist {
  const builder = new NetlistBuilder();
  const listed = root.field('ports').items(1);
  const directions = listed.map((port) => port.field('direction').oneOf(['input', 'output'] as const));
  const bits = listed.map((port) => port.field('nets').items(1));
  const inputBits = bits.filter((_, at) => directions[at] === 'input').flat();
  builder.addInputs(inputBits.length).forEach((net, at) => inputBits[at].integer(net, net));
  const netCount = addCells(root, types, builder, FIRST_INPUT + inputBits.length);
  const ports = listed.map((port, at): Port => ({
    name: port.field('name').text(PORT_NAME, 'a name'),
    clocking: port.field('clocking').optional() && readClocking(port.field('clocking')),
    position: port.field('position').optional()?.integer(0),
    range: readRange(port.field('range')),
    signed: port.field('signed').optional()?.boolean() || undefined,
    scan: port
      .field('scan')
      .optional()
      ?.items(bits[at].length, bits[at].length)
      .map((role) => role.oneOf(SCAN_ROLES)),
    direction: directions[at],
    nets: Int32Array.from(bits[at], (bit) => bit.integer(0, netCount - 1)),
    scalar: port.field('scalar').boolean(),
    test: port.field('test').boolean(),
    reset: port.field('reset').optional()?.boolean() || undefined,
  }));
  if (new Set(ports.map((port) => port.name)).size < ports.length)
    root.field('ports').reject('named differently');
  const netlist = builder.finish(nameIn(root.field('top')), ports);
  const resets = ports.filter(({ reset }) => reset);
  if (
    resets.length !== Number(isClocked(netlist)) ||
    resets.some(({ direction, nets }) => direction !== 'input' || nets.length > 1)
  )
    root.field('ports').reject('with one reset input where there are registers, and otherwise none');
  if (netlist.pins.some((net) => net < 0 || net >= netCount))
    root.field('cells').reject('registers that read nets of the design');
  return verified('read', netlist);
}

/** An array keeps its elements. */
export function readStoredDesign(root: Json): BuiltDesign {
  if (root.field('fabric').optional()) fail('not-for-fabric', undefined, 'this command');
  root.expectVersion(NETLIST_FORMAT_VERSION);
  const element = root.field('element').optional();
  const body = element && readNetlist(element, element.field('types').items().map(readCellType));
  if (body && !isClocked(body)) element.reject('a circuit with registers');
  const types = root
    .field('types')
    .items()
    .map((type) => (body && type.field('element').optional() ? elementType(body) : readCellType(type)));
  const netlist = readNetlist(root, types);
  if (bodyOf(netlist) && !isOpenable(netlist))
    root.field('cells').reject('elements whose outputs wait for no other element');
  return {
    netlist,
    regated:
      root
        .field('regated')
        .optional()
        ?.items()
        .map((each) => readBypass(each, netlist)) ?? [],
    originals: new Map(
      root
        .field('originals')
        .optional()
        ?.items()
        .map((each) => readOriginal(each, types)),
    ),
    module: nameIn(root.field('module')),
    declaredAs: root.field('declaredAs').optional()?.text(MODULE_NAME, 'a name'),
    dropsIn: root.field('dropsIn').optional()?.boolean() ?? false,
    parameters: root.field('parameters').integers(),
    faultModel: root.field('faultModel').oneOf(Object.keys(FAULT_MODELS) as FaultModelName[]),
  };
}

export function readBuiltDesign(file: SourceFile, root = Json.parse(file)): BuiltDesign {
  const stored = readStoredDesign(root);
  const { netlist } = stored;
  if (!bodyOf(netlist)) return stored;
  const placesIn = (name: string): Int32Array =>
    readNumbers(root.field(name), 0, netlist.cellCount, elementsOf(netlist).length);
  requireOpenable(netlist, undefined);
  const opened = flatten(netlist);
  return {
    ...stored,
    netlist: opened.netlist,
    array: { netlist, owners: opened.owners, rowOf: placesIn('rowOf'), columnOf: placesIn('columnOf') },
  };
}
