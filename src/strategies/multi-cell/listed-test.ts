import { type Netlist, ONE, pinsOf } from '../../ir/netlist.js';
import { groupBy, maxBy, range } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { subsetsOf } from '../../support/subsets.js';
import { listSome } from '../../support/text.js';
import { faultsThatMatter, ListedChain } from '../../verify/proofs/multi-cell/listed-chain.js';
import { type Loop, statesOf, symbolsOf } from '../../verify/proofs/multi-cell/loop-tests.js';
import { refuse } from '../../verify/proofs/multi-cell/refusal.js';
import { outputsOfLinks } from '../../verify/proofs/multi-cell/rows.js';
import { LONGEST_PERIOD, MAX_CANDIDATES, MAX_TAP_CHOICES } from './budget.js';
import { applyLoops, type ChainBlock } from './chain.js';
import type { BlockTest } from './hardware.js';
import { type Finding, searchPatterns } from './listed-search.js';

/** Every first state with every word of `period` inputs; none if they are too many. */
function candidatesOf({ flows }: ChainBlock, period: number): Loop[] {
  const [states, symbols] = [statesOf(flows[0]), symbolsOf(flows[0])];
  if (flows.length * states.length * symbols.length ** period > MAX_CANDIDATES) return [];
  return flows.flatMap(({ held }) =>
    range(period - 1).reduce(
      (words) => words.flatMap((word) => symbols.map((symbol) => [...word, symbol | held])),
      states.flatMap((state) => symbols.map((symbol) => [state | symbol | held])),
    ),
  );
}

/** Period 2 holds period 1, and longer ones are tried only where it fails. */
function searchPeriods(chain: ChainBlock, model: ListedChain): Finding {
  const periods = symbolsOf(chain.flows[0]).length === 1 ? [1] : [2, 1, 3, LONGEST_PERIOD];
  let finding: Finding = {};
  for (const candidates of periods.map((period) => candidatesOf(chain, period))) {
    if (candidates.length > 0) finding = searchPatterns(model, candidates);
    if ('patterns' in finding) break;
  }
  return finding;
}

/** Chooses the fewest taps, and then the fewest vectors, that detect any listed faults in any cells of a chain. */
export function listedTest(netlist: Netlist, chain: ChainBlock, addHardware: boolean): BlockTest {
  const { block, tiedPins, flows } = chain;
  const { type, cells, across } = block;
  const tiedHigh = cells.find((cell) =>
    pinsOf(netlist, cell).some((net, pin) => net === ONE && !tiedPins.includes(pin)),
  );
  if (tiedHigh !== undefined) {
    const condition = 'a pin tied to 1 needs an inverter to drive it, and that has no list of faults';
    refuse(netlist, tiedHigh, condition, 'connect the pin to an input');
  }
  const faults = faultsThatMatter(netlist, block, flows);
  const tables = faults.map(({ table }) => table);
  const hidden = addHardware ? bitsOf(outputsOfLinks(across.links) & ~flows[0].seen) : [];
  const choices = [...subsetsOf(hidden)].filter(
    (some, at) => at < MAX_TAP_CHOICES || some.length === hidden.length,
  );
  let escape: readonly number[] | undefined;
  for (const equallyMany of groupBy(choices, ({ length }) => length).values()) {
    const found = equallyMany.flatMap((outputs) => {
      const taps = outputs.reduce((word, output) => word | (1 << output), 0);
      const finding = searchPeriods(chain, new ListedChain(type, across.links, tables, flows[0].seen | taps));
      if ('patterns' in finding) return { taps, ...finding };
      escape = finding.escape;
      return [];
    });
    const best = maxBy(found, ({ patterns }) => -patterns.length);
    if (!best) continue;
    // With no fault that matters, one vector still shows that the circuit runs.
    const patterns = best.patterns.length > 0 ? best.patterns : [[flows[0].held]];
    const argument = { theorem: 'listed', block, flows, taps: best.taps, patterns } as const;
    const apply: BlockTest['apply'] = (stimulus) => applyLoops(block, patterns, stimulus);
    return { block, tiedPins, taps: best.taps, argument, mostVectors: patterns.length, apply };
  }
  const names = escape?.map((table) => faults[table - 1]?.name ?? 'good');
  const condition = names
    ? `no repeating pattern detects a chain of '${type.name}' whose cells are ${listSome(names, 12)}`
    : `the search for patterns that detect the listed faults of '${type.name}' gave up`;
  const advice = addHardware
    ? 'give each cell a test input, or use --fault-model cell'
    : 'leave out --dft none, and dftc chooses taps';
  return refuse(netlist, cells.at(-1)!, condition, advice);
}
