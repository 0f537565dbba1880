import type { FaultyTable } from '../../ir/cell-type.js';
import { liveNets, markedOutputs } from '../../ir/liveness.js';
import { type Netlist, ONE, pinsOf } from '../../ir/netlist.js';
import { groupBy, maxBy, range } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { subsetsOf } from '../../support/subsets.js';
import { listSome, plural } from '../../support/text.js';
import type { BlockTest } from './block-test.js';
import { LONGEST_PERIOD, MAX_CANDIDATES, MAX_TAP_CHOICES } from './budget.js';
import { applyLoops, type ChainBlock } from './chain.js';
import { ListedChain } from './listed-chain.js';
import { type Finding, searchPatterns } from './listed-search.js';
import { type Loop, statesOf, symbolsOf } from './loop-tests.js';
import { refuse } from './refusal.js';
import { outputsOfLinks } from './rows.js';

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

/** The listed faults that change an output in use, in a row that the tied pins allow. */
function faultsThatMatter(netlist: Netlist, { block, flows }: ChainBlock): FaultyTable[] {
  const { type, cells, across } = block;
  const live = liveNets(netlist, false);
  const used = cells.reduce(
    (word, cell) => word | markedOutputs(netlist, cell, live),
    outputsOfLinks(across.links) | flows[0].seen,
  );
  const rows = range(type.table.length).filter((row) =>
    flows.some(({ heldPins, held }) => (row & heldPins) === held),
  );
  return type.listed!.filter(({ table }) => rows.some((row) => (table[row] ^ type.table[row]) & used));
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
  const faults = faultsThatMatter(netlist, chain);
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
    const argument = {
      result:
        'a search of all the states that a good and a faulty chain can be in together, exact for every length',
      conditions: [
        `each cell is good or has one of ${plural(faults.length, 'listed fault')}`,
        'the first state can be set and the last is observed',
      ],
    };
    const apply: BlockTest['apply'] = (stimulus) => applyLoops(block, patterns, stimulus);
    return {
      block,
      tiedPins,
      taps: best.taps,
      argument,
      mostVectors: patterns.length,
      listedOnly: true,
      apply,
    };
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
