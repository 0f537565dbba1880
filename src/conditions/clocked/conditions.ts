import { bilateralArray } from '../../analysis/bilateral.js';
import { formatRow } from '../../ir/cell-type.js';
import type { Netlist } from '../../ir/netlist.js';
import { type RowScheme, schemeOf } from '../../strategies/runs/rings.js';
import { groupBy } from '../../support/collections.js';
import { formatCount, listSome, plural } from '../../support/text.js';
import { MAX_SETUP_CLOCKS } from '../../verify/phases.js';
import { stateChain } from './state-chain.js';
import { type FiniteState, finiteState, type LoadedState, loadedState } from './sung-coates.js';

/** docs/reference/json.md describes each field. */
export interface Bilateral {
  readonly kind: 'bilateral';
  readonly M: number | null;
  readonly observable: boolean;
  readonly runs: number;
  readonly states: readonly {
    readonly row: string;
    readonly M: number | null;
    readonly observation: RowScheme['observation'];
  }[];
}

/** What the published conditions for one kind of clocked array say of its cell. */
export type Conditions = Bilateral | LoadedState | FiniteState;

export function conditionsOf(netlist: Netlist): Conditions | undefined {
  const array = bilateralArray(netlist);
  if (array) {
    const { setup, period, rows } = schemeOf(array);
    return {
      kind: 'bilateral',
      M: rows.every((each) => each.setup !== undefined) ? setup : null,
      observable: rows.every(({ observation }) => observation === 'joint' || observation === 'separate'),
      runs: period * rows.flatMap(({ rings }) => rings).length,
      states: rows.map(({ row, setup = null, observation }) => ({
        row: formatRow(array.type, row),
        M: setup,
        observation,
      })),
    };
  }
  const chain = stateChain(netlist);
  return chain && (chain.kept.length > 0 ? finiteState(chain) : loadedState(chain));
}

const OBSERVATIONS: Record<RowScheme['observation'], string> = {
  joint: 'errors on both outputs reach the ends in one run',
  separate: 'each output needs runs of its own',
  none: 'no schedule of that period leads both errors to the ends',
  unknown: 'the search for a schedule gave up',
};

function describeBilateral({ M, observable, runs, states }: Bilateral): string[] {
  const groups = groupBy(states, (state) =>
    state.M === null
      ? `no setup of up to ${MAX_SETUP_CLOCKS} clocks`
      : `set up in ${plural(state.M, 'clock')}; ${OBSERVATIONS[state.observation]}`,
  );
  return [
    `M ${M === null ? 'is unknown' : `= ${M}`}; ${observable ? '' : 'not '}every state is ${observable ? '' : 'known to be '}observable; ${plural(runs, 'run')} (Bandyopadhyay, Sengupta and Bhattacharya)`,
    ...[...groups].map(
      ([text, alike]) =>
        `${listSome(
          alike.map(({ row }) => row),
          4,
        )}: ${text}`,
    ),
  ];
}

function describeLoaded({ testable, bijectiveMode, revealingMode, vectors }: LoadedState): string[] {
  const range = vectors && `, in ${formatCount(vectors.least)} to ${plural(vectors.most, 'vector')}`;
  return [
    `${testable ? 'testable' : 'not testable'} at every length, given that each state can be loaded (Sung and Coates)${range ?? ''}`,
    bijectiveMode
      ? `with ${bijectiveMode} a cell passes each value on as a different one`
      : revealingMode
        ? `every value can be passed on, and with ${revealingMode} a cell's own outputs tell which it received`
        : 'in every mode two values are passed on as one, and no output makes up for it',
  ];
}

function describeFinite({ states, deliverable, lossless, order, flushClocks }: FiniteState): string[] {
  const loss = !lossless
    ? 'loses information: two input sequences give the same outputs and end in the same state'
    : `is information-lossless, ${order === null ? 'but of no finite order' : `of order ${order}`}`;
  return [
    `the cell has ${plural(states, 'state')} and ${loss} (Sung and Coates)`,
    deliverable
      ? 'any sequence can be delivered to any cell'
      : 'in some state a cell cannot pass on every value',
    deliverable && flushClocks !== null
      ? `so a test for one cell serves for each in turn, with up to ${plural(flushClocks, 'clock')} more to bring errors out`
      : 'so their sufficient condition for a test is not met',
  ];
}

export function describeConditions(conditions: Conditions): string[] {
  if (conditions.kind === 'bilateral') return describeBilateral(conditions);
  return conditions.kind === 'loaded-state' ? describeLoaded(conditions) : describeFinite(conditions);
}
