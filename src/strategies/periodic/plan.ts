import type { Json } from '../../diagnostics/json.js';
import type { CellType } from '../../ir/cell-type.js';
import { MAX_CHAINS } from '../../ir/edits.js';
import type { Origin } from '../../ir/netlist.js';

/**
 * drive: a tied constant follows a test pin. xor: a branch is XORed with a test pin.
 * observe: a net, or the output of an XOR, becomes a test output. change: one output of a cell flips in one row.
 */
export const HARDWARE_KINDS = ['drive', 'xor', 'observe', 'change'] as const;
export type HardwareKind = (typeof HARDWARE_KINDS)[number];

export interface Hardware {
  readonly kind: HardwareKind;
  /** The key of a pin, a branch, a net or a table entry. */
  readonly at: string;
  readonly pin?: number;
  /** For a change: the classes that it leaves alone, because its row may occur in them. */
  readonly except?: readonly string[];
}

/** One character, 0 or 1, for each vector. */
export type Waveform = string;

/** How observed wires go to the chains of a compactor: in turn to `chains` of them, but for an end that has its own. */
export interface Dealing {
  readonly chains: number;
  readonly apart?: 'first' | 'last';
}

/** The result of the search: enough to build the hardware and the vectors at any size with the same classes. */
export interface Plan {
  readonly period: number;
  readonly vectors: number;
  /** Of the largest size that the search folded. Only a larger one can show that the plan is general. */
  readonly netsSearched: number;
  readonly hardware: readonly Hardware[];
  readonly testPins: readonly Waveform[];
  /** By the key of a class of input bits. */
  readonly inputs: ReadonlyMap<string, Waveform>;
  readonly compactor?: Dealing & { readonly pin: number };
  /** It applies only the rows that normal operation can reach. */
  readonly lean?: boolean;
  /** Its classes are the same in every use of an array. */
  readonly sharesParts?: boolean;
  /** Without this, a changed cell is the source's with gates behind it, as dftc 0.1 wrote it. */
  readonly irredundant?: boolean;
}

const MAX_VECTORS = 1 << 14;
const LONGEST_PERIOD = 64;

/** The waveform of each drive and XOR. */
export function controlWaves({ hardware, testPins }: Plan): Waveform[] {
  return hardware.flatMap(({ pin }) => (pin === undefined ? [] : testPins[pin]));
}

export function planAsJson(plan: Plan): Record<string, unknown> {
  return { repeats: true, ...plan, inputs: Object.fromEntries(plan.inputs) };
}

function readHardware(json: Json, pins: number): Hardware {
  const kind = json.field('kind').oneOf(HARDWARE_KINDS);
  const except = json.field('except').optional()?.items();
  return {
    kind,
    at: json.field('at').text(),
    ...((kind === 'drive' || kind === 'xor') && { pin: json.field('pin').integer(0, pins - 1) }),
    ...(except && { except: except.map((key) => key.text()) }),
  };
}

export function readWaveform(json: Json, vectors: number): Waveform {
  return json.text(new RegExp(`^[01]{${vectors}}$`), `${vectors} binary digits`);
}

export function readPeriodicPlan(json: Json): Plan {
  const vectors = json.field('vectors').integer(1, MAX_VECTORS);
  const testPins = json
    .field('testPins')
    .items()
    .map((each) => readWaveform(each, vectors));
  const [inputs, compactor] = [json.field('inputs'), json.field('compactor').optional()];
  const apart = compactor?.field('apart').optional();
  return {
    period: json.field('period').integer(1, LONGEST_PERIOD),
    vectors,
    netsSearched: json.field('netsSearched').integer(0),
    hardware: json
      .field('hardware')
      .items()
      .map((each) => readHardware(each, testPins.length)),
    testPins,
    inputs: new Map(inputs.keys().map((key) => [key, readWaveform(inputs.field(key), vectors)])),
    compactor: compactor && {
      chains: compactor.field('chains').integer(1, MAX_CHAINS - (apart ? 1 : 0)),
      apart: apart?.oneOf(['first', 'last'] as const),
      pin: compactor.field('pin').integer(0, testPins.length - 1),
    },
    lean: json.field('lean').optional()?.boolean(),
    sharesParts: json.field('sharesParts').optional()?.boolean(),
    irredundant: json.field('irredundant').optional()?.boolean(),
  };
}

/** Cells of one name and type change together, so that the design gains one new module. */
export function entryKey(
  { origin, type }: { origin: Origin; type: CellType },
  row: number,
  output: number,
): string {
  return `${origin.instanceName} ${type.name} ${row.toString(2).padStart(type.inputs.length, '0')} ${type.outputs[output]}`;
}
