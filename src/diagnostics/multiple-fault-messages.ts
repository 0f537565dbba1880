import type { Message } from './message.js';

/** The messages about listed faults and about several faulty cells. */
export const MULTIPLE_FAULT_MESSAGES = {
  'fault-changes-nothing': (fault: string, cell: string) => [
    `fault '${fault}' gives the same table as '${cell}' itself`,
    'list the rows in which the faulty cell differs, with the outputs that it gives there',
  ],
  'listed-cell-split': (cell: string) => [
    `'${cell}' lists its faults, but whole cells form a loop, so it must be split by output`,
    'write each output as a cell of its own with its own faults, or remove the list',
  ],
  'multi-cell-condition': (condition: string, advice: string) => [
    `no test for several faulty cells can be built: ${condition}`,
    advice,
  ],
  'multi-cell-unsupported': (command: string) => [
    `${command} reasons about one faulty cell, and cannot answer for the multi-cell model`,
    'compile with --fault-model multi-cell --dft none: it builds the test, or names the condition that fails',
  ],
  'faults-mask': (faults: string, input: string) => [
    `these faults together pass every vector: ${faults}`,
    `they change a result for ${input}; compile with --fault-model multi-cell for a complete test`,
  ],
  'multi-cell-undecided': () => [
    'every single fault was graded, but the circuit is too large to decide whether several can mask each other',
    'grade the same pattern at a smaller size with -D, or grade single faults alone with --fault-model cell',
  ],
} satisfies Record<string, (...details: never[]) => Message>;
