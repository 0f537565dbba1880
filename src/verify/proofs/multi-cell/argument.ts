import type { Block } from './blocks.js';
import type { Grid } from './grid.js';
import type { FlowTable, Loop } from './loop-tests.js';

/** Which theorem a strategy appeals to for one chain or grid of the source, and with what. theorems.ts checks it. */
export type Argument = { readonly block: Block } & (
  | { readonly theorem: 'loops'; readonly flows: readonly FlowTable[] }
  | {
      readonly theorem: 'listed';
      readonly flows: readonly FlowTable[];
      readonly taps: number;
      readonly patterns: readonly Loop[];
    }
  | { readonly theorem: 'separable'; readonly grid: Grid; readonly rest: number }
);
