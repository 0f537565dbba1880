/*
 * Compiles a class of element into straight-line code, in which each lane of a word is another element. A group of them has
 * its inputs, its outputs and its registers side by side in memory.
 */

import type { Gate } from '../../ir/cell-type.js';
import { cellsDriving, netsBehind } from '../../ir/liveness.js';
import { FIRST_INPUT, inputCount, type Netlist, ONE, pinsOf, typeOfCell, ZERO } from '../../ir/netlist.js';
import { isRegister, registersOf, resetNet } from '../../ir/register.js';
import { memoized, range } from '../../support/collections.js';
import { compiled, gateCode, outputNets, unknownCode } from '../logic.js';

/** `unknown` is laid out like `values`. */
export type Step = (values: Int32Array, unknown: Int32Array, base: number) => void;

export interface LaneCode {
  /** Where these start, from a group's base. The inputs come first. */
  readonly outputs: number;
  readonly state: number;
  readonly size: number;
  /** The inputs that reach an output within a clock. */
  readonly earlyInputs: readonly number[];
  /** These give the outputs, and take the registers through the edge. */
  readonly steps: (withUnknowns: boolean) => { readonly early: Step; readonly late: Step };
}

/** V8 leaves a longer function unoptimised. */
const GATES_A_FUNCTION = 600;

/** Sets a word of the group to a net, and to 0 during a reset where it `obeysReset`. */
interface Store {
  readonly offset: number;
  readonly net: number;
  readonly obeysReset?: boolean;
}

function stepFor(netlist: Netlist, state: number, stores: readonly Store[], withUnknowns: boolean): Step {
  const { q, unreset } = registersOf(netlist);
  const reset = q.length > 0 ? resetNet(netlist) : ONE;
  const signalOf = range(netlist.netCount);
  // The signals are the nets, then what each register holds, and then the gates.
  const firstGate = netlist.netCount + q.length;
  const gates: Gate[] = [];
  const add = (kind: Gate['kind'], operands: readonly number[]): number =>
    firstGate + gates.push({ kind, operands }) - 1;
  const needed = netsBehind(
    netlist,
    stores.map(({ net }) => net),
    false,
  );
  q.forEach((net, at) => {
    if (needed[net])
      signalOf[net] = unreset[at] ? netlist.netCount + at : add('and', [netlist.netCount + at, reset]);
  });
  for (const cell of cellsDriving(netlist, needed).filter((each) => !isRegister(netlist, each))) {
    const [type, signals] = [
      typeOfCell(netlist, cell),
      Array.from(pinsOf(netlist, cell), (net) => signalOf[net]),
    ];
    for (const { kind, operands } of type.gates)
      signals.push(
        add(
          kind,
          operands.map((each) => signals[each]),
        ),
      );
    type.results.forEach(
      (signal, output) => (signalOf[netlist.outputStart[cell] + output] = signals[signal]),
    );
  }
  const stored = stores.map(({ net, obeysReset }) =>
    obeysReset ? add('and', [signalOf[net], reset]) : signalOf[net],
  );

  const parts = Math.max(1, Math.ceil(gates.length / GATES_A_FUNCTION));
  const partOf = (gate: number): number => Math.floor(gate / GATES_A_FUNCTION);
  const lastUse = new Map(
    gates.flatMap(({ operands }, at) => operands.map((signal) => [signal, partOf(at)])),
  );
  for (const signal of stored) lastUse.set(signal, parts - 1);
  const rails = [['s', 'values', 'kept'], ...(withUnknowns ? [['u', 'unknown', 'keptUnknown']] : [])];
  const onRails = (line: (name: string, memory: string, kept: string) => string): string[] =>
    rails.map(([name, memory, kept]) => line(name, memory, kept));
  const functions = range(parts).map((part) => {
    const [lines, known] = [[] as string[], new Set<number>()];
    const load = (signal: number): void => {
      if (known.size === known.add(signal).size) return;
      const offset = signal < netlist.netCount ? signal - FIRST_INPUT : state + signal - netlist.netCount;
      const source = (name: string, memory: string, kept: string): string =>
        signal <= ONE
          ? String(signal === ZERO || name === 'u' ? 0 : -1)
          : signal < firstGate
            ? `${memory}[base + ${offset}]`
            : `${kept}[${signal - firstGate}]`;
      lines.push(
        ...onRails((name, memory, kept) => `const ${name}${signal} = ${source(name, memory, kept)};`),
      );
    };
    for (let at = part * GATES_A_FUNCTION; at < gates.length && partOf(at) === part; at++) {
      gates[at].operands.forEach(load);
      known.add(firstGate + at);
      lines.push(`const s${firstGate + at} = ${gateCode(gates[at])};`);
      if (withUnknowns) lines.push(`const u${firstGate + at} = ${unknownCode(gates[at])};`);
      if (lastUse.get(firstGate + at)! > part)
        lines.push(...onRails((name, _, kept) => `${kept}[${at}] = ${name}${firstGate + at};`));
    }
    if (part === parts - 1) {
      // One register may take what another holds, so all are read before any is written.
      stored.forEach(load);
      stored.forEach((signal, at) =>
        lines.push(
          ...onRails((name, memory) => `${memory}[base + ${stores[at].offset}] = ${name}${signal};`),
        ),
      );
    }
    return compiled('values, unknown, base, kept, keptUnknown', lines) as (
      ...all: [...Parameters<Step>, Int32Array, Int32Array]
    ) => void;
  });
  const [kept, keptUnknown] = [new Int32Array(gates.length), new Int32Array(gates.length)];
  return (values, unknown, base) => {
    for (let at = 0; at < functions.length; at++) functions[at](values, unknown, base, kept, keptUnknown);
  };
}

export const laneCodeOf = memoized((netlist: Netlist): LaneCode => {
  const [results, { d, unreset }] = [outputNets(netlist), registersOf(netlist)];
  const [outputs, state] = [inputCount(netlist), inputCount(netlist) + results.length];
  const early = Array.from(results, (net, bit): Store => ({ offset: outputs + bit, net }));
  const late = Array.from(d, (net, at): Store => ({ offset: state + at, net, obeysReset: !unreset[at] }));
  const isEarly = netsBehind(netlist, results, false);
  if (d.length > 0) isEarly[resetNet(netlist)] = 1;
  const made: ReturnType<LaneCode['steps']>[] = [];
  return {
    outputs,
    state,
    size: state + d.length,
    earlyInputs: range(outputs).filter((bit) => isEarly[FIRST_INPUT + bit]),
    steps: (withUnknowns) =>
      (made[Number(withUnknowns)] ??= {
        early: stepFor(netlist, state, early, withUnknowns),
        late: stepFor(netlist, state, late, withUnknowns),
      }),
  };
});
