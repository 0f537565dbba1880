import type { CellType, Gate } from '../../ir/cell-type.js';
import { type ModuleNames, Namespace } from './names.js';
import { waiveUnused } from './syntax.js';

interface Equation {
  readonly name: string;
  readonly value: string;
}

export interface CellModule {
  readonly module: string;
  readonly pins: string;
  readonly wires: readonly Equation[];
  readonly outputs: readonly Equation[];
}

const OPERATORS = { and: '&', or: '|', xor: '^' };

/** One operator for each gate. A gate that is read twice, or has a name, becomes a wire. */
export function cellModule(type: CellType, names: ModuleNames): CellModule {
  const pins = type.inputs.length;
  const reads = [...type.gates.flatMap((gate) => gate.operands), ...type.results];
  const nameOf = new Map<number, string>(names.inputs.entries());
  const wires: Equation[] = [];
  const scope = new Namespace();
  scope.claimAll([...names.inputs, ...names.outputs]);

  function operand(signal: number, of: Gate, position: number): string {
    const gate = type.gates[signal - pins];
    const chains = gate?.kind === of.kind && gate.kind in OPERATORS && position === 0;
    const isBare =
      nameOf.has(signal) ||
      chains ||
      gate.operands.length === 0 ||
      (gate.kind === 'not' && of.kind !== 'not');
    return isBare ? expression(signal) : `(${expression(signal)})`;
  }

  function expression(signal: number): string {
    const name = nameOf.get(signal);
    if (name) return name;
    const gate = type.gates[signal - pins];
    const [x, y, z] = gate.operands.map((each, position) => operand(each, gate, position));
    if (gate.kind === 'zero' || gate.kind === 'one') return gate.kind === 'one' ? "1'b1" : "1'b0";
    if (gate.kind === 'not') return `~${x}`;
    return gate.kind === 'mux' ? `${x} ? ${y} : ${z}` : `${x} ${OPERATORS[gate.kind]} ${y}`;
  }

  type.gates.forEach((gate, at) => {
    const signal = pins + at;
    if (!gate.name && reads.indexOf(signal) === reads.lastIndexOf(signal)) return;
    wires.push({ value: expression(signal), name: scope.claim(gate.name ?? `g${at + 1}`) });
    nameOf.set(signal, wires.at(-1)!.name);
  });
  return {
    module: names.module,
    pins: [
      ...names.inputs.map((pin, at) =>
        reads.includes(at) ? `input wire ${pin}` : waiveUnused(`input wire ${pin}`),
      ),
      ...names.outputs.map((pin) => `(* syn_keep = 1 *) output wire ${pin}`),
    ].join(',\n  '),
    wires,
    outputs: type.results.map((signal, output) => ({
      name: names.outputs[output],
      value: expression(signal),
    })),
  };
}
