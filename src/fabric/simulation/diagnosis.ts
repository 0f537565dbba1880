/* The faults of a fabric that explain observed responses, and how well a test tells faults apart. */

import { LANES, lanesOf, type Vectors } from '../../ir/vectors.js';
import type { Observations } from '../../sim/diagnosis.js';
import { range } from '../../support/collections.js';
import { bitCount, bitsOf, drawBelow, seededRandom } from '../../support/numbers.js';
import { type FabricFault, faultsOfTile, type TileFault } from '../faults/lines.js';
import type { Fabric } from '../model/fabric.js';
import { configure, padResponses } from './configure.js';
import type { SessionSimulator } from './session.js';

const SAMPLED_PAIRS = 200_000;
/** Candidates that are simulated one by one, where only their first error is known otherwise. */
const MAX_SIMULATED = 400;

/** The responses of a chip under one test configuration. */
export interface Observed extends Pick<Observations, 'responses' | 'compared'> {
  readonly simulator: SessionSimulator;
  readonly lines: Vectors;
}

/** For one block: the lanes that were seen whole, those that are wrong, and those in which each digest is. */
interface Failures {
  readonly seen: number;
  readonly wrong: number;
  readonly byDigest: Map<number, number>;
}

function failuresOf({ simulator, responses, compared }: Observed): Failures[] {
  return simulator.trace.blocks.map((good, block) => {
    const digests = new Int32Array(LANES);
    const seen = compared.blocks[block].reduce((all, lanes) => all & lanes, lanesOf(responses, block));
    let wrong = 0;
    simulator.outputs.forEach((net, bit) => {
      const lanes = (good[net] ^ responses.blocks[block][bit]) & seen;
      wrong |= lanes;
      for (const lane of bitsOf(lanes)) digests[lane] ^= simulator.responses.ofOutputs[bit];
    });
    const byDigest = new Map<number, number>();
    for (const lane of bitsOf(wrong))
      byDigest.set(digests[lane], (byDigest.get(digests[lane]) ?? 0) | (1 << lane));
    return { seen, wrong, byDigest };
  });
}

function givesExactly(
  fabric: Fabric,
  fault: FabricFault,
  { simulator, lines, responses, compared }: Observed,
): boolean {
  const broken = configure(fabric, fabric.uniformly(simulator.setting), fault);
  return (
    !broken ||
    padResponses(broken, lines).blocks.every((words, block) =>
      words.every(
        (word, bit) =>
          !((word ^ responses.blocks[block][bit]) & compared.blocks[block][bit] & lanesOf(lines, block)),
      ),
    )
  );
}

/** None where nothing fails. A clock with an unknown output is left out. */
export function findFabricSuspects(fabric: Fabric, observed: readonly Observed[]): FabricFault[] {
  const blocks = observed.flatMap((each) =>
    failuresOf(each).map((failures, block) => ({ simulator: each.simulator, block, ...failures })),
  );
  if (!blocks.some(({ wrong }) => wrong)) return [];
  blocks.sort((x, y) => bitCount(y.wrong) - bitCount(x.wrong));
  const fits = (at: number, fault: TileFault): boolean =>
    blocks.every(({ simulator, block, seen, wrong, byDigest }) => {
      const { lanes, digest, otherLanes, otherDigest, unknown } = simulator.symptomOf(at, fault, block);
      return (
        !(((lanes | otherLanes) ^ wrong) & seen & ~unknown) &&
        !(lanes & seen & ~(byDigest.get(digest) ?? 0)) &&
        !(otherLanes & seen & ~(byDigest.get(otherDigest) ?? 0))
      );
    });
  const suspects = range(fabric.tiles).flatMap((tile) =>
    faultsOfTile(fabric.tile)
      .filter((fault) => fits(tile, fault))
      .map((fault) => ({ ...fault, tile })),
  );
  const registered =
    suspects.length > MAX_SIMULATED ? [] : observed.filter(({ simulator }) => simulator.isRegistered);
  return suspects.filter((fault) => registered.every((each) => givesExactly(fabric, fault, each)));
}

type Placed = readonly [tile: number, fault: TileFault];

function areToldApart(simulators: readonly SessionSimulator[], x: Placed, y: Placed): boolean {
  return simulators.some((simulator) =>
    simulator.trace.blocks.some((_, block) => {
      const first = { ...simulator.symptomOf(...x, block) };
      const second = simulator.symptomOf(...y, block);
      const within = (digest: number): number =>
        (second.digest === digest ? second.lanes : 0) |
        (second.otherDigest === digest ? second.otherLanes : 0);
      const differs =
        ((first.lanes | first.otherLanes) ^ (second.lanes | second.otherLanes)) |
        (first.lanes & ~within(first.digest)) |
        (first.otherLanes & ~within(first.otherDigest));
      return (differs & ~first.unknown & ~second.unknown) !== 0;
    }),
  );
}

/** Of seeded random pairs of different faults, those that surely give different responses. */
export function samplePairs(
  { tile, tiles }: Fabric,
  simulators: readonly SessionSimulator[],
): { sampled: number; toldApart: number } {
  const [faults, random] = [faultsOfTile(tile), seededRandom(43)];
  const total = tiles * faults.length;
  const faultAt = (at: number): Placed => [Math.floor(at / faults.length), faults[at % faults.length]];
  let toldApart = 0;
  for (let pair = 0; pair < SAMPLED_PAIRS; pair++) {
    const first = drawBelow(random, total);
    const second = (first + 1 + drawBelow(random, total - 1)) % total;
    if (areToldApart(simulators, faultAt(first), faultAt(second))) toldApart++;
  }
  return { sampled: SAMPLED_PAIRS, toldApart };
}
