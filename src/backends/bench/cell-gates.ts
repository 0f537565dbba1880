import { type CellType, coneOf } from '../../ir/cell-type.js';

/** A net as one cell sees it: a pin's number, what follows the instance's name, or a constant. */
export type Operand = number | string | { readonly constant: number };

export interface BenchGate {
  /** What follows the instance's name. */
  readonly suffix: string;
  readonly kind: 'AND' | 'OR' | 'XOR' | 'NOT' | 'BUFF';
  readonly operands: readonly Operand[];
}

const KINDS = { and: 'AND', or: 'OR', xor: 'XOR', not: 'NOT' } as const;

/**
 * The gates behind the outputs in `live`. An output's net is named as its Verilog wire is; the others have a dot,
 * which no Verilog name has, and the gate's number as fault lists give it.
 */
export function cellGates(type: CellType, live: number): BenchGate[] {
  const pins = type.inputs.length;
  const used = coneOf(type, live);
  const outputs = type.results
    .map((signal, output) => ({ signal, suffix: `_${type.outputs[output]}` }))
    .filter((_, output) => (live >> output) & 1);
  const nets: Operand[] = type.inputs.map((_, pin) => pin);
  const gates: BenchGate[] = [];
  const add = (suffix: string, kind: BenchGate['kind'], ...operands: Operand[]): string => {
    gates.push({ suffix, kind, operands });
    return suffix;
  };

  type.gates.forEach(({ kind, operands }, at) => {
    const signal = pins + at;
    if (!used[signal]) return;
    const inner = `.g${at + 1}`;
    const suffix = outputs.find((output) => output.signal === signal)?.suffix ?? inner;
    const given = operands.map((operand) => nets[operand]);
    if (kind === 'zero' || kind === 'one') {
      nets[signal] = { constant: Number(kind === 'one') };
    } else if (kind === 'mux') {
      const [select, high, low] = given;
      const whenHigh = add(`${inner}.high`, 'AND', select, high);
      const whenLow = add(`${inner}.low`, 'AND', add(`${inner}.not`, 'NOT', select), low);
      nets[signal] = add(suffix, 'OR', whenHigh, whenLow);
    } else {
      nets[signal] = add(suffix, KINDS[kind], ...given);
    }
  });
  for (const { signal, suffix } of outputs) if (nets[signal] !== suffix) add(suffix, 'BUFF', nets[signal]);
  return gates;
}
