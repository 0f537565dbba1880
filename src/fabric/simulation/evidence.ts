/* Fault simulation of a test in several configurations, and what else is measured of such a test. */

import { EditMismatch } from '../../ir/edits.js';
import type { Circuit } from '../../ir/family.js';
import { FaultList } from '../../sim/fault-list.js';
import { memoized, sum } from '../../support/collections.js';
import { FABRIC_MODEL, isInCluster, type LineFault } from '../faults/lines.js';
import type { Fabric, SelfTestRound, Session } from '../model/fabric.js';
import { samplePairs } from './diagnosis.js';
import { countLocated } from './self-test.js';
import { SessionSimulator } from './session.js';

/** A fabric with each configuration of a test loaded in turn. */
export interface Loaded {
  readonly circuit: Circuit;
  readonly simulators: readonly SessionSimulator[];
}

/** docs/reference/json.md describes each field. */
export interface FabricEvidence {
  readonly completeAfter: Readonly<Record<'clusters' | 'routing', number | null>>;
  readonly pairs: { readonly sampled: number; readonly toldApart: number };
  readonly selfTest: Readonly<Record<'rounds' | 'configurations' | 'elements' | 'located', number>> | null;
}

/** Throws an EditMismatch for a configuration that is not fit for a test. */
export function load(circuit: Circuit, sessions: readonly Session[]): Loaded {
  const simulators = sessions.map(({ configuration: [setting, ...others], lines }) => {
    if (others.some((other) => other !== setting)) throw new EditMismatch('its tiles are not set alike');
    const simulator = SessionSimulator.of(circuit.fabric!, setting, lines);
    if (typeof simulator === 'string') throw new EditMismatch(simulator);
    return simulator;
  });
  return { circuit, simulators };
}

function partsWithFaults({ tile }: Fabric, faults: FaultList): Set<string> {
  const parts = new Set<string>();
  for (const [, left] of faults.undetected()) {
    for (const fault of left) parts.add(isInCluster(tile, fault as LineFault) ? 'clusters' : 'routing');
    if (parts.size === 2) break;
  }
  return parts;
}

export const simulateSessions = memoized(({ circuit: { netlist, fabric }, simulators }: Loaded) => {
  const faults = new FaultList(netlist, FABRIC_MODEL);
  const completeAfter: Record<'clusters' | 'routing', number | null> = { clusters: null, routing: null };
  simulators.forEach((simulator, at) => {
    simulator.applyTo(faults);
    const open = partsWithFaults(fabric!, faults);
    for (const part of ['clusters', 'routing'] as const) if (!open.has(part)) completeAfter[part] ??= at + 1;
  });
  return { faults, completeAfter };
});

export function fabricEvidence(loaded: Loaded, selfTest?: readonly SelfTestRound[]): FabricEvidence {
  const fabric = loaded.circuit.fabric!;
  return {
    completeAfter: simulateSessions(loaded).completeAfter,
    pairs: samplePairs(fabric, loaded.simulators),
    selfTest: selfTest
      ? {
          rounds: selfTest.length,
          configurations: sum(selfTest.map(({ sessions }) => sessions.length)),
          elements: fabric.tiles * fabric.tile.elements,
          located: countLocated(fabric, selfTest),
        }
      : null,
  };
}
