/** Input beyond these is refused. docs/reference/limits.md lists them. */
export const LIMITS = {
  cells: 4_200_000,
  signals: 64_000_000,
  loopSteps: 100_000_000,
  cellInputs: 10,
  cellOutputs: 8,
  cellGates: 10_000,
  nesting: 200,
  chainedOperators: 1000,
  /** Beyond those that cells read or drive. */
  idlePortBits: 1 << 18,
  /** Of Verilog and `.bench` files, where a NAND or a NOR counts as two. */
  flatGates: 1_000_000,
  /** The bits of all their wires, in every instance. */
  flatWires: 4_000_000,
  /** The same in an array of elements, where those inside the elements do not count. */
  arrayWires: 16_000_000,
  /** Of a folded array, for the commands that work on plain cells. */
  openedCells: 1_500_000,
  /** With Node's own share, a compile that Yosys cannot finish stays under 2 GB. */
  yosysBytes: 1_500_000_000,
  /** In what slang reads: the steps of nested generate loops, and those of the loops in one block. */
  slangSteps: 100_000,
  slangBlockSteps: 20_000,
  includedFiles: 1000,
  arrays: 500_000,
  arrayDepth: 64,
  sourceBytes: 1 << 20,
  fileBytes: 256 << 20,
  /** Clocks of a test, times the nets of its design. Simulation keeps a bit for each. */
  netValues: 2 ** 33,
  claimBits: 1 << 24,
  claimSteps: 500_000_000,
} as const;
