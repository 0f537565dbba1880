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
  file: Pick<VectorFile, 'responses' | 'compared' | 'lines'>,
  good: Vectors,
  fileHolds: 'expected' | 'got',
): Mismatch[] {
  const ports = outputPorts(netlist);
  const wrong = good.blocks.map((block, at) =>
    block.reduce(
      (lanes, own, bit) => lanes | ((own ^ file.responses.blocks[at][bit]) & file.compared.blocks[at][bit]),
      0,
    ),
  );
  return file.lines.flatMap(({ span }, vector) => {
    if (!((wrong[vector >> 5] >>> (vector & 31)) & 1)) return [];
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

export function wrongResponses(mismatches: readonly Mismatch[], { lines, peeks }: VectorFile): Diagnostic[] {
  return mismatches.slice(0, MAX_ERRORS).map(({ vector, line, port, got }) => {
    const peek = peeks?.lines.find(({ span }, at) => peeks.before[at] === vector - 1 && span.line === line);
    const [, span] = [...(peek ?? lines[vector - 1]).values].find(([{ name }]) => name === port)!;
    return error('wrong-response', span, vector, port, got);
  });
}
