import { NetlistBuilder } from '../ir/builder.js';
import {
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  placeOf,
  type Port,
  siteOfCell,
  totalWidth,
  typeOfCell,
  ZERO,
} from '../ir/netlist.js';
import { bitAt, buildVectors, emptyVectors, type Vectors } from '../ir/vectors.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assess, dropUntestable } from '../verify/assessment.js';
import { FaultList } from '../sim/fault-list.js';
import { type FaultModel, INPUT_BUFFER } from '../faults/models.js';
import { range } from '../support/collections.js';
import { type Controls, NO_CONTROLS, withControls } from './test-points/controls.js';
import type { Design } from './design.js';
import type { Effort } from '../atpg/compaction.js';
import { chooseControls } from './test-points/choose.js';
import { parametersOf } from '../analysis/samples.js';
import type { Goals } from './periodic/search.js';
import { blockWidthOf } from '../analysis/growth-shape.js';
import { topUp } from '../atpg/top-up.js';

/** A block that keeps its carry repeats at once, and one that inverts it alternates with its opposite. */
const BLOCKS_A_PERIOD = 2;
const EFFORT: Effort = { work: 20_000_000, exchanges: 200 };
const MIN_LARGEST_WITNESS = 32;
const MAX_WITNESS_CELLS = 5000;

/** One period of each input port. A port that is as wide at every size is there whole. */
function periodPorts(smaller: Netlist, larger: Netlist): Port[] {
  let next = FIRST_INPUT;
  return inputPorts(larger).map((port) => {
    const step = port.nets.length - (smaller.ports.find(({ name }) => name === port.name)?.nets.length ?? 0);
    const length = step > 0 ? step * BLOCKS_A_PERIOD : port.nets.length;
    return { ...port, nets: Int32Array.from({ length }, () => next++) };
  });
}

/** For each input bit of a circuit, the net of the period that it repeats. */
function repeatedNets(netlist: Netlist, period: readonly Port[]): number[] {
  return inputPorts(netlist).flatMap((port) => {
    const { nets } = period.find(({ name }) => name === port.name) ?? period[0];
    return range(port.nets.length).map((bit) => nets[bit % nets.length]);
  });
}

/** The samples side by side, reading one period of inputs. A test of this circuit is a repeating test of each. */
function onOnePeriod(samples: readonly Netlist[], period: readonly Port[], model: FaultModel): Netlist {
  const builder = new NetlistBuilder();
  builder.addInputs(totalWidth(period));
  const ports = [...period];
  for (const sample of samples) {
    // A buffer gives each input bit stuck-at faults of its own.
    const bits = repeatedNets(sample, period).map((net) =>
      model.onGates ? builder.addCell(INPUT_BUFFER, sample.sites[0], [], [net]) : net,
    );
    const netOf = [ZERO, ONE, ...bits];
    for (let cell = 0; cell < sample.cellCount; cell++) {
      const type = typeOfCell(sample, cell);
      const pins = pinsOf(sample, cell).map((net) => netOf[net]);
      const first = builder.addCell(type, siteOfCell(sample, cell), placeOf(sample, cell), pins);
      netOf.push(...type.outputs.map((_, output) => first + output));
    }
    ports.push(...outputPorts(sample).map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net]) })));
  }
  return builder.finish(samples[0].name, ports);
}

function repeatingTest(
  { requested }: Family,
  samples: readonly Circuit[],
  witnesses: readonly Circuit[],
  controls: Controls,
  { model, onProgress }: Goals,
): Design | undefined {
  const controlled = ({ netlist }: Circuit): Netlist => withControls(netlist, controls).netlist;
  const netlists = samples.map(controlled);
  const period = periodPorts(netlists.at(-2)!, netlists.at(-1)!);
  const onStep = (): void => onProgress('generating vectors that repeat from block to block');
  const none = emptyVectors(0, totalWidth(period));
  const test = topUp(onOnePeriod(netlists, period, model), model, none, onStep, EFFORT);
  const tiled = (netlist: Netlist): Vectors => {
    const nets = repeatedNets(netlist, period);
    return buildVectors(test.count, nets.length, (vector, bit) =>
      bitAt(test, vector, nets[bit] - FIRST_INPUT),
    );
  };

  onProgress('checking other sizes');
  const serves = (netlist: Netlist): boolean =>
    dropUntestable(new FaultList(netlist, model).apply(tiled(netlist)), model.normalOnly).undetectedCount ===
    0;
  if (!witnesses.map(controlled).every(serves)) return undefined;
  const { netlist, changes } = withControls(requested.netlist, controls);
  // A fault that only a test pin shows is harmless, but the pin is there to show it.
  if (changes.length > 0 && !serves(netlist)) return undefined;
  const vectors = tiled(netlist);
  const assessment = assess(netlist, model, vectors);
  if (assessment.faults.escaped > 0) return undefined;
  return {
    netlist,
    vectors,
    changes,
    ...assessment,
    simulated: parametersOf([...new Set([requested, ...witnesses])]),
  };
}

/**
 * For a line of blocks: vectors generated for three and four blocks whose inputs repeat every second block, and then
 * simulated at the requested size and at larger ones. Undefined where they do not serve.
 */
export function designForBlocks(family: Family, settings: Goals): Design | undefined {
  const block = blockWidthOf(family);
  if (block === undefined) return undefined;
  const { requested } = family;
  const [size] = family.sizeOf(requested);
  const ofBlocks = (count: number): Circuit | undefined => family.at([count * block + (size % block)]);
  const [two, three, four, seven] = [2, 3, 4, 7].map(ofBlocks);
  if (!two || !three || !four || !seven) return undefined;
  const blocks = Math.max(7, Math.floor(Math.max(size, MIN_LARGEST_WITNESS) / block));
  const beyond = requested.netlist.cellCount <= MAX_WITNESS_CELLS ? ofBlocks(blocks + 1) : undefined;
  const witnesses = [four, seven, ...(beyond ? [beyond] : [])];
  const controls = chooseControls(two.netlist, settings);
  // In a small size the first block may also be the last, and then needs vectors of its own.
  const sampleSets = [[three, four], ...(size < 3 * block ? [[requested, three, four]] : [])];
  for (const each of new Set([controls, NO_CONTROLS])) {
    for (const samples of sampleSets) {
      const design = repeatingTest(family, samples, witnesses, each, settings);
      if (design) return design;
    }
  }
  return undefined;
}
