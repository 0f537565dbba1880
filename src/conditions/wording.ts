/* Everything that `dftc check` says about a circuit. */

import type { Chain } from '../analysis/chain/chain.js';
import { formatCube } from '../ir/rows.js';
import { type CellFault, type Effect, effectsOf, type FaultModel } from '../faults/models.js';
import type { CellType } from '../ir/cell-type.js';
import type { Circuit, Parameters } from '../ir/family.js';
import { coverRows } from '../ir/gates.js';
import { groupBy, sortedSet } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import { formatCount, formatValues, listSome, plural } from '../support/text.js';
import { describeClaim, describeSizes, type SizeClaim } from '../verify/claim.js';

const MAX_LISTED = 4;

interface Trouble {
  readonly type: CellType;
  readonly cells: readonly string[];
  readonly count: number;
  readonly faults: readonly CellFault[];
  readonly tied: readonly (number | undefined)[];
  readonly model: FaultModel;
}

/** `a=0 c=1, or b=1`: a pin that does not matter is left out. */
function describeRows(type: CellType, effects: readonly Effect[]): string {
  const rows = effects.map(({ row }) => row);
  const cubes = coverRows(sortedSet(rows), type.inputs.length).map((cube) => formatCube(type, cube));
  const rest = cubes.length > MAX_LISTED ? ['others'] : [];
  return cubes[0] === '' ? 'any row' : [...cubes.slice(0, MAX_LISTED), ...rest].join(', or ');
}

function labels({ faults }: Trouble): string {
  return listSome(
    faults.map(({ label }) => label),
    MAX_LISTED,
  );
}

function rows(trouble: Trouble): string {
  const { type, faults, model } = trouble;
  const described = describeRows(type, effectsOf(faults));
  return model.onGates ? `${described} (needed for ${labels(trouble)})` : described;
}

function errors(trouble: Trouble): string {
  const { type, faults, model } = trouble;
  if (model.onGates) return `the error from ${labels(trouble)}`;
  const byOutputs = groupBy(effectsOf(faults), ({ flips }) => flips);
  const byRows = groupBy(byOutputs, ([, effects]) => describeRows(type, effects));
  const described = [...byRows].map(([where, words]) => {
    const outputs = bitsOf(words.reduce((all, [flips]) => all | flips, 0));
    const names = (flips: number): string =>
      bitsOf(flips)
        .map((output) => type.outputs[output])
        .join(' and ');
    const wrong =
      words.length === 2 ** outputs.length - 1
        ? outputs.map((output) => type.outputs[output])
        : words.map(([flips]) => names(flips));
    return `on ${wrong.join(' or ')} in ${where}`;
  });
  const rest = described.length > MAX_LISTED ? ['other ones'] : [];
  return `an error ${[...described.slice(0, MAX_LISTED), ...rest].join('; or ')}`;
}

function named({ type, cells, count }: Trouble): string {
  const rest = count > cells.length ? ` and ${formatCount(count - cells.length)} more` : '';
  return `${cells.join(', ')}${rest} (${type.name})`;
}

function like({ type, cells }: Trouble): string {
  return `cells like ${cells[0]} (${type.name})`;
}

function ties({ type, tied }: Trouble): string {
  const pins = tied.flatMap((value, pin) =>
    value === undefined ? [] : `${type.inputs[pin]} is tied to ${value}`,
  );
  return pins.length > 0 ? `; ${pins.join(' and ')}` : '';
}

export const OBSTACLES = {
  'row-never-occurs': (it) => `${named(it)} can never receive ${rows(it)}${ties(it)}`,
  'error-never-shows': (it) => `${named(it)}: ${errors(it)} never reaches an output`,
  'no-sequence': (it) => `${named(it)}: no sequence of inputs shows ${labels(it)}`,
  'no-effect': (it) => `${named(it)}: redundant logic; no row is changed by ${labels(it)}`,
  'row-cannot-repeat': (it) =>
    `${like(it)}: ${rows(it)} cannot repeat; once a cell receives such a row, no inputs bring it back further on`,
  'error-masked': (it) =>
    `${like(it)}: ${errors(it)} is masked further on by the inputs that apply the row again`,
  'row-unbalanced': (it) =>
    `${like(it)}: ${rows(it)} cannot repeat; such a row uses up a value that the other rows do not give back, so a vector applies it to ever fewer of the cells`,
  'no-pattern': (it) => `${like(it)}: ${errors(it)} has a test, but none of period 1 or 2 was found`,
} satisfies Record<string, (trouble: Trouble) => string>;

export type ObstacleKind = keyof typeof OBSTACLES;

export const STRUCTURES = {
  chain: (cells: number, bits: number) =>
    `one-dimensional, with ${plural(cells, 'cell')} a stage and ${plural(bits, 'bit')} of state`,
  tree: (children: number, stateBits: number, controlBits: number) =>
    `a divergent tree, with ${children} children a cell, ${plural(stateBits, 'bit')} of state and ${plural(controlBits, 'control bit')} a level`,
};

export const TREE_CONDITIONS = {
  neverGives: (outputs: string) => `no row gives ${outputs}, so the child there never receives that state`,
  confuses: (first: string, second: string) =>
    `no control value tells ${first} from ${second}, so that error stops in the next cell`,
  cannotBroadcast: (state: string) =>
    `no row hands ${state} to all children at once, so a whole level cannot be given the same row`,
  idleControl: 'the control changes no output, so a stuck control bus cannot be seen',
};

function seenAt(circuits: readonly Circuit[]): string {
  return describeSizes(circuits.map(({ parameters }) => parameters));
}

function atSize(parameters: Parameters): string {
  const values = formatValues(parameters);
  return values && `at ${values}, `;
}

/** What a claim rests on. Only `simulation` is no proof. */
export interface Evidence {
  readonly method:
    'flow-table' | 'tree-conditions' | 'balance' | 'fault-proofs' | 'proof' | 'simulation' | 'none';
  readonly text: string;
}

const ground = (method: Evidence['method'], text: string): Evidence => ({ method, text });

export const GROUNDS = {
  flowTable: ({ stride, seen, isProved }: Chain, growth: string) => {
    const lengths = `${isProved ? 'every length' : 'the lengths that keep this stage'}${stride > 1 ? ` in steps of ${stride}` : ''}`;
    const law =
      growth === 'growing' ? 'the test grows in proportion to the length' : 'some constant test exists';
    const shape = isProved
      ? ''
      : `; the stage was seen to repeat at ${seenAt(seen)}, and is not proved to at others`;
    return ground(
      'flow-table',
      `decided exactly from the flow table (Kautz's and Friedman's conditions), for ${lengths}: ${law}${shape}`,
    );
  },
  flowTableFaults: ground('flow-table', 'the untestable faults were decided exactly from the flow table'),
  flowTableTooLarge: ground('none', 'the flow table has too many states to decide how the test grows'),
  faultProofs: (parameters: Parameters, undecided: number) =>
    ground(
      'fault-proofs',
      undecided === 0
        ? `${atSize(parameters)}each fault has a simulated test or a proof that there is none`
        : `${atSize(parameters)}each fault called untestable is proved so; ${plural(undecided, 'other')} got neither a test nor a proof`,
    ),
  balance: (seen: readonly Circuit[]) =>
    ground(
      'balance',
      `Sung and Coates's balance test, in exact arithmetic, shows that no fixed number of vectors applies every row at every size; the wiring was read at ${seenAt(seen)}`,
    ),
  tree: (seen: readonly Circuit[], conclusion: string) =>
    ground(
      'tree-conditions',
      `Blanton and Hayes's conditions on the cell's table: ${conclusion}; the tree was seen at ${seenAt(seen)}`,
    ),
  claim: (vectors: number, claim: SizeClaim) =>
    describeClaim(claim).map((text, at) =>
      ground(
        at === 0 && claim.proved ? 'proof' : 'simulation',
        at === 0 ? `a test of ${plural(vectors, 'vector')} is ${text}` : text,
      ),
    ),
  noneFound: ground(
    'none',
    'the search found no such test, so a compile with --dft none generates one for each size',
  ),
  noPattern: ground(
    'none',
    'no repeating test was found within the limits of the search, and none is ruled out',
  ),

  oneSize: ground('none', 'the array has no other size to compare with'),
};

export const TREE_CONCLUSIONS = {
  testable: 'every fault is testable at any depth',
  constant: 'controls that repeat give a constant test at any depth',
  byLevel: 'a whole level can be tested at once, so the test grows no faster than the depth',
  growing: 'a row cannot repeat along one path from the root, so the test grows at least with the depth',
  open: 'they do not settle how the test grows',
};
