import type { CellType, Gate, GateKind } from '../../ir/cell-type.js';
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

export function gateText(kind: GateKind, [x, y, z]: readonly string[]): string {
  if (kind === 'zero' || kind === 'one') return kind === 'one' ? "1'b1" : "1'b0";
  if (kind === 'not') return `~${x}`;
  return kind === 'mux' ? `${x} ? ${y} : ${z}` : `${x} ${OPERATORS[kind]} ${y}`;
}

/** One operator for each gate. A gate that is read twice, or has a name, becomes a wire. */
export function cellModule(type: CellType, names: ModuleNames): CellModule {
  const pins = type.inputs.length;
  const reads = new Int32Array(pins + type.gates.length);
  for (const signal of [...type.gates.flatMap((gate) => gate.operands), ...type.results]) reads[signal]++;
  const texts = [...names.inputs];
  const inline = new Map<number, Gate>();
  const wires: Equation[] = [];
  const scope = new Namespace();
  scope.claimAll([...names.inputs, ...names.outputs]);

  function operand(signal: number, of: Gate, position: number): string {
    const gate = inline.get(signal);
    const isBare =
      !gate ||
      (gate.kind === of.kind && gate.kind in OPERATORS && position === 0) ||
      gate.operands.length === 0 ||
      (gate.kind === 'not' && of.kind !== 'not');
    return isBare ? texts[signal] : `(${texts[signal]})`;
  }

  // In the order of the gates, since a cell may be thousands of them deep.
  type.gates.forEach((gate, at) => {
    const operands = gate.operands.map((each, position) => operand(each, gate, position));
    const [signal, value] = [pins + at, gateText(gate.kind, operands)];
    const name = gate.name || reads[signal] > 1 ? scope.claim(gate.name ?? `g${at + 1}`) : undefined;
    if (name) wires.push({ value, name });
    else inline.set(signal, gate);
    texts.push(name ?? value);
  });
  return {
    module: names.module,
    pins: [
      ...names.inputs.map((pin, at) =>
        reads[at] > 0 ? `input wire ${pin}` : waiveUnused(`input wire ${pin}`),
      ),
      ...names.outputs.map((pin) => `(* syn_keep = 1 *) output wire ${pin}`),
    ].join(',\n  '),
    wires,
    outputs: type.results.map((signal, output) => ({
      name: names.outputs[output],
      value: texts[signal],
    })),
  };
}
