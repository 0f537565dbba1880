import { type Diagnostic, error, MAX_ERRORS } from '../../diagnostics/diagnostic.js';
import { type Netlist, outputPorts } from '../../ir/netlist.js';
import type { VectorFile } from '../../ir/vector-file.js';
import type { Vectors } from '../../ir/vectors.js';
import { portValues } from '../verilog/syntax.js';

/** A port whose value in a file is not the good circuit's. */
export interface Mismatch {
  /** From 1. */
  readonly vector: number;
  readonly line: number;
  readonly port: string;
  readonly expected: string;
  readonly got: string;
}

/** `fileHolds` says which of the two values the file gives; the good circuit gives the other. */
export function findMismatches(
  netlist: Netlist,
  file: VectorFile,
  good: Vectors,
  fileHolds: 'expected' | 'got',
): Mismatch[] {
  const ports = outputPorts(netlist);
  return file.lines.flatMap(({ span }, vector) => {
    const [written, compared, correct] = [file.responses, file.compared, good].map((each) =>
      portValues(ports, each, vector),
    );
    return ports.flatMap(({ name }, at) => {
      const inFile = written[at].replace(/./g, (digit, bit: number) =>
        compared[at][bit] === '1' ? digit : 'x',
      );
      const differs = [...inFile].some((digit, bit) => digit !== 'x' && digit !== correct[at][bit]);
      const [expected, got] = fileHolds === 'got' ? [correct[at], inFile] : [inFile, correct[at]];
      return differs ? { vector: vector + 1, line: span.line, port: name, expected, got } : [];
    });
  });
}

export function wrongResponses(mismatches: readonly Mismatch[], { lines }: VectorFile): Diagnostic[] {
  return mismatches.slice(0, MAX_ERRORS).map(({ vector, port, got }) => {
    const [, span] = [...lines[vector - 1].values].find(([{ name }]) => name === port)!;
    return error('wrong-response', span, vector, port, got);
  });
}
