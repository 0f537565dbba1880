/* The limits of the theorems for several faulty cells. */

/** Every wire between two blocks is brought out, so a circuit of many would be mostly pins. */
export const MAX_BLOCKS = 4;

/** Passed from a cell to its neighbour. */
export const MAX_LINK_BITS = 4;
/** Orders of the input symbols that are tried, */
export const MAX_ORDERS = 16;
/** and the loops that they may make in all. */
export const LOOPS_COMPARED = 4000;
