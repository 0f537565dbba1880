/*
 * Simulates the faults of a fabric under a test configuration, in which every tile has one linear setting. Each fault flips
 * one net in some clocks, and that net's impulse response says what shows. A fault that closes a loop may oscillate or
 * latch, so nothing is concluded from the clocks in which the loop is open.
 */

import { LANES, lanesOf, type Vectors } from '../../ir/vectors.js';
import type { FaultList } from '../../sim/fault-list.js';
import { type ImpulseResponses, impulseResponses } from '../../sim/linear.js';
import { outputNets } from '../../sim/logic.js';
import { range } from '../../support/collections.js';
import { lowBits, lowestBit } from '../../support/numbers.js';
import { type LineFault, stuckBitOf, type TileFault } from '../faults/lines.js';
import { type Fabric, opposite, type Setting, type Tile } from '../model/fabric.js';
import { configure, logicByTile, traceOf } from './configure.js';

/** What one fault does in one block of clocks. */
export interface Symptom {
  /** The lanes in which the outputs with each digest are wrong. */
  lanes: number;
  digest: number;
  otherLanes: number;
  otherDigest: number;
  /** The lanes of which nothing is known. */
  unknown: number;
}

/** For each node of a tile, flags for the nodes of the tile that it follows with no flip-flop between. */
function dependencesIn(tile: Tile, setting: Setting): Uint8Array[] {
  const logic = logicByTile(tile)(setting);
  return logic.map((_, node) => {
    const [flags, behind] = [new Uint8Array(tile.size + 4 * tile.tracks), new Set([node])];
    for (const each of behind)
      for (const read of each < tile.size && tile.nodes[each].kind !== 'q' ? logic[each].reads : [])
        behind.add(read);
    for (const each of behind) flags[each] = 1;
    return flags;
  });
}

/** Whether no path can come back to a tile: none leads from one heading to the opposite one, however many turns it takes. */
function neverReturns(tile: Tile, follows: readonly Uint8Array[]): boolean {
  const segments = range(4 * tile.tracks);
  return segments.every((last) => {
    const behind = new Set([last]);
    for (const each of behind)
      for (const other of segments) if (follows[each][tile.size + other]) behind.add(other);
    const headings = new Set(Array.from(behind, (each) => tile.headingOf(each)));
    return [...headings].every((heading) => !headings.has(opposite(heading)));
  });
}

export class SessionSimulator {
  /** Whether an element's output is its flip-flop. */
  readonly isRegistered: boolean;
  private readonly symptom: Symptom = { lanes: 0, digest: 0, otherLanes: 0, otherDigest: 0, unknown: 0 };

  private constructor(
    private readonly fabric: Fabric,
    readonly setting: Setting,
    private readonly netOf: Int32Array,
    readonly trace: Vectors,
    readonly responses: ImpulseResponses,
    readonly outputs: Int32Array,
    private readonly follows: readonly Uint8Array[],
  ) {
    const { tile } = fabric;
    this.isRegistered = tile.nodes.some(
      ({ kind }, node) => kind === 'q' && follows.some((flags, other) => other !== node && flags[node]),
    );
  }

  /** Or why the setting is no test configuration. */
  static of(fabric: Fabric, setting: Setting, lines: Vectors): SessionSimulator | string {
    const follows = dependencesIn(fabric.tile, setting);
    const configured = neverReturns(fabric.tile, follows)
      ? configure(fabric, fabric.uniformly(setting))
      : undefined;
    if (!configured) return 'a configuration may close a loop';
    const responses = impulseResponses(configured.netlist);
    if (!responses) return 'a configuration is not made of XORs';
    const [trace, outputs] = [traceOf(configured, lines), outputNets(configured.netlist)];
    return new SessionSimulator(fabric, setting, configured.netOf, trace, responses, outputs, follows);
  }

  /** Takes the faults that show off a list for the unconfigured fabric. */
  applyTo(faults: FaultList): void {
    for (const [line] of faults.undetected()) {
      const at = Math.floor(line / this.fabric.tile.size);
      faults.drop(line, (fault) => this.detects(at, fault as LineFault));
    }
  }

  detects(at: number, fault: TileFault): boolean {
    for (let block = 0; block < this.trace.blocks.length; block++) {
      const { lanes, otherLanes } = this.symptomOf(at, fault, block);
      if (lanes || otherLanes) return true;
    }
    return false;
  }

  /** The result is good until the next call. */
  symptomOf(at: number, fault: TileFault, block: number): Symptom {
    const { symptom, responses, fabric } = this;
    const { kind, node, other } = fault;
    const net = this.netOf[fabric.node(at, node)];
    const lanes = lanesOf(this.trace, block);
    symptom.digest = responses.digest[net];
    symptom.lanes = symptom.otherLanes = symptom.unknown = 0;
    if (kind === 'bridge') return this.bridged(at, fault, block);
    if (kind === 'closed' && other < fabric.tile.size && this.follows[other][node])
      symptom.unknown = ~this.trace.blocks[block][net] & lanes;
    else if (
      this.isRegistered ||
      (kind === 'closed' && fabric.tile.nodes[node].kind === 'pin' && fabric.tile.nodes[other].kind === 'q')
    ) {
      // An error that is stored changes what the fault does later, so only the first is known.
      const first = this.firstFlip(at, fault) + responses.delay[net] - block * LANES;
      if (first < 0) symptom.unknown = lanes;
      else if (first < LANES)
        [symptom.lanes, symptom.unknown] = [
          symptom.digest && (1 << first) & lanes,
          ~lowBits(first + 1) & lanes,
        ];
    } else if (symptom.digest) symptom.lanes = this.flips(at, fault, block) & lanes;
    return symptom;
  }

  private firstFlip(at: number, fault: TileFault): number {
    for (let block = 0; block < this.trace.blocks.length; block++) {
      const lanes = this.flips(at, fault, block);
      if (lanes) return block * LANES + lowestBit(lanes);
    }
    return Infinity;
  }

  /** The lanes in which the fault's own node is wrong. */
  private flips(at: number, fault: TileFault, block: number): number {
    const { fabric, netOf, setting } = this;
    const { kind, node, other, value } = fault;
    const { tile } = fabric;
    const values = this.trace.blocks[block];
    const good = values[netOf[fabric.node(at, node)]];
    if (kind === 'stuck') return good ^ -value;
    if (setting[stuckBitOf(tile, fault)!] === value) return 0;
    if (kind === 'open') return good;
    if (kind === 'closed') return ~good & values[netOf[fabric.node(at, other)]];
    let lanes = -1;
    for (let pin = 0; pin < tile.lutInputs; pin++)
      lanes &=
        values[netOf[fabric.node(at, tile.lutPin(tile.nodes[node].element, pin))]] ^
        (((other >> pin) & 1) - 1);
    return lanes;
  }

  /** Where the lines differ, the one without the winning value flips. That is certain unless the other follows it. */
  private bridged(at: number, { node, other, value }: TileFault, block: number): Symptom {
    const { symptom, follows } = this;
    const lanes = lanesOf(this.trace, block);
    if (this.isRegistered) {
      symptom.unknown = lanes;
      return symptom;
    }
    const otherNet = this.netOf[this.fabric.node(at, other)];
    const loses = (this.trace.blocks[block][this.netOf[this.fabric.node(at, node)]] ^ -value) & lanes;
    const otherLoses = (this.trace.blocks[block][otherNet] ^ -value) & lanes;
    symptom.otherDigest = this.responses.digest[otherNet];
    symptom.unknown = follows[other][node] ? loses : follows[node][other] ? otherLoses : 0;
    symptom.lanes = symptom.digest && loses & ~otherLoses & ~symptom.unknown;
    symptom.otherLanes = symptom.otherDigest && otherLoses & ~loses & ~symptom.unknown;
    return symptom;
  }
}
