import type { Circuit, VerilogSource } from '../ir/family.js';
import type { Vectors } from '../ir/vectors.js';
import type { Design } from '../strategies/strategy.js';
import type { SelfTest } from '../verify/self-test.js';
import type { Report } from './report/report.js';
import type { VerilogNames } from './verilog/names.js';

export interface OutputFile {
  readonly name: string;
  /** The text in pieces, made on demand: a large design is never in memory whole. */
  readonly chunks: () => Iterable<string>;
  /** Of a user's own file, which is to keep its encoding. Write these in place of the text. */
  readonly bytes?: () => Uint8Array;
}

/** All that a format may need. */
export interface Build {
  readonly source: Circuit;
  /** The user's own files, where they are Verilog. */
  readonly verilog?: VerilogSource;
  readonly design: Design;
  /** The good design's outputs under its vectors. */
  readonly responses: Vectors;
  readonly names: VerilogNames;
  readonly report: Report;
  /** Of one test cycle, in nanoseconds. */
  readonly period: number;
  /** That of a mapped netlist's library, in nanoseconds. */
  readonly timeUnit?: () => number;
  readonly selfTest?: SelfTest;
  /** Whether the self-test wrapper has the interface of the user's module. A design of dftc 0.2 keeps the one that it had. */
  readonly dropsIn: boolean;
  /** Where the user has named them. */
  readonly testPorts?: readonly string[];
}

export type Backend = (build: Build) => OutputFile[];

export function textFile(name: string, text: () => string): OutputFile {
  return { name, chunks: () => [text()] };
}

export function textOf(file: OutputFile): string {
  return [...file.chunks()].join('');
}

export const CHUNK_CHARACTERS = 1 << 16;

/** Joins many short pieces into few, since each one costs a write. */
export function* batched(pieces: Iterable<string>): Generator<string> {
  let text = '';
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHUNK_CHARACTERS) continue;
    yield text;
    text = '';
  }
  yield text;
}
