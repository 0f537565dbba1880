/* The budgets and tuning of test generation. Each counts work and never time, so results are the same everywhere. */

/** What a compaction may spend. */
export interface Effort {
  /** In variables assigned and targets simulated. */
  readonly work: number;
  /** How often faults may push others out before a shorter test is given up. */
  readonly exchanges: number;
}

export const USUAL_EFFORT: Effort = { work: 20_000_000, exchanges: 16 };
/** SAT gains on the last vectors of a long test, each of which has few faults of its own, and hardly at all on a short greedy one. */
export const SLIGHT_EFFORT: Effort = { ...USUAL_EFFORT, work: USUAL_EFFORT.work / 8 };

/** Each vector of a scan test costs a whole shift, so it gets the usual effort, in logic of up to so many gates. */
export const SCAN_COMPACTION_GATES = 10_000;

/** In solver conflicts, for one rewritten vector. */
export const COMPACTION_CONFLICTS = 60;
/** Vectors into which an open fault is forced. */
export const PATTERNS_TRIED_AN_EXCHANGE = 8;
/** A circuit so large that the budget buys fewer solutions than this is not encoded at all. */
export const MIN_SOLUTIONS = 300;
/** A refutation stops early, where a solution assigns every variable. */
export const REFUTATIONS_A_SOLUTION = 8;
/** In variables assigned. */
export const WORK_A_CONFLICT = 300;

/**
 * Most proofs are local, so in a circuit of `fromCells` they are tried in a small window first. The `wider` ones are for a
 * circuit of `minCircuit` times their size. Each is tried on so many sites, and on more for each site where it proves something.
 */
export const WINDOW = {
  cells: 48,
  maxKinds: 5000,
  fromCells: 200,
  wider: [400, 3000],
  minCircuit: 6,
  tries: 40,
  triesAProof: 8,
};
/** So few faults are worth a second, longer try. */
export const FEW_FAULTS = 12;
/** Guesses take the harmful faults off a list before any proof: the most `blocks`, and how many in a row may take none. */
export const SIFTING = { blocks: 1024, fruitless: 48 };
/** In clocks, of an induction on an array with feedback. */
export const DEPTH_WITH_FEEDBACK = 6;

/** The clocks chosen at a time, the cells simulated in all, and the clocks that may detect nothing. */
export const CLIMB = { clocks: 2, mostWork: 500_000_000, fruitlessClocks: 10 };
/** Further faults whose rows a sequence from SAT tries to apply by the way. */
export const FAULTS_TRIED_A_SEQUENCE = 48;
/** Clocks unrolled to apply a rare row, and further tries in a row where the solver gives up on that. */
export const EXCITING_CLOCKS = 3;
export const EXCITING_RETRIES = 6;
/** In the search for clocks that leave no register unknown: those for which a line may gain nothing, and the blocks of lines. */
export const OPENING = { fruitlessClocks: 6, fruitlessRounds: 12 };
/** Resets in a row that may detect nothing. */
export const FRUITLESS_RESETS = 3;
/** Faults with neither a test nor a proof, after which a scan chain is the better way. */
export const MAX_FAILURES = 4;
/** In clocks unrolled for one fault. */
export const MIN_REACH = 72;

/** Rounds of 32 guesses that may pass with no better one, */
export const ROUNDS_WITHOUT_GAIN = 12;
/** and the most in all. */
export const MAX_CLIMBING_ROUNDS = 60;

/** In a design that `--locate` takes. */
export const MAX_FAULTS_TO_LOCATE = 1_000_000;
/** In the units of `FaultDictionary.work`. */
export const MAX_LOCATING_WORK = 1_000_000_000;
/** Blocks of variations that may tell no faults apart. */
export const FRUITLESS_BLOCKS = 4;

/** The test holds about a vector for each row, and each is as wide as the array. */
export const MAX_TEST_BITS = 1 << 27;

/** For the order of a delay test: the vectors tried at each end of a pair, the moves that may gain nothing, and the pairings looked at in all. */
export const ORDERING = { choices: 4, steps: 1500, work: 20_000_000 };

/**
 * For each vector of a greedy test: the faults that it is judged on, the blocks of guesses, the rounds of mutations, and
 * how many of those in a row may gain nothing. A rare fault weighs up to `maxWeight` common ones. Up to `vectors` are built
 * so, for a circuit with `fromFaults` or more, and a test of up to `shortTest` is compacted with `SLIGHT_EFFORT`.
 */
export const GREEDY = {
  targets: 2000,
  guesses: 8,
  rounds: 40,
  fruitless: 5,
  maxWeight: 100,
  vectors: 100,
  fromFaults: 2000,
  shortTest: 40,
};

/** A short greedy test gets further `runs`, within `work` in vectors times cells. Before each, the faults found after the `lateShare` of it gain this `factor` in weight. */
export const RERUNS = {
  runs: 3,
  work: 400_000,
  lateShare: 0.6,
  factor: 3,
  rounds: 80,
  fruitless: 10,
  maxWeight: 1000,
};

/**
 * A test will be long if its vectors still detect this `share` of all faults each, so many `vectors` after a cell could have
 * had all its rows. Greedy vectors then end once their number times the cells passes `work`.
 */
export const LONG_TEST = { vectors: 8, share: 0.005, work: 500_000 };

/**
 * Blocks of guesses go on while they have credit: each takes 1, and a useful one gives `reward`, up to `maxCredit`. A small
 * circuit, where SAT is cheap, has one for so many faults. There are at most `maxBlocks`, and at most `maxWork` cells
 * simulated. The `recent` useful vectors are varied most, and one from SAT gets `blocksASeed`. The `firstShare` of all that
 * is spent again before any proof. Last come so many blocks of `runs` of ones.
 */
export const GUESSING = {
  firstShare: 1 / 8,
  maxCredit: 128,
  faultsACredit: 15,
  reward: 32,
  maxBlocks: 3000,
  maxWork: 200_000_000,
  recent: 200,
  blocksASeed: 6,
  runs: 64,
};

/**
 * SAT gets the `usual` budgets where test points can take over, and more where it is the `lastResort` or builds a short test.
 * After the `trial` share of them, it stops if all its questions would take `hopeless` times as much.
 */
export const SAT_BUDGETS = { usual: 1, lastResort: 8, trial: 1 / 8, hopeless: 2 };

/**
 * Once SAT has spent so many budgets, faults behind up to so many input `bits` are simulated under all their values, in a circuit of up
 * to so many `cells`, and for so many `groups` of inputs. The `work` is in blocks times cells times sites, and the good circuit counts as `sitesAPass`.
 */
export const ENUMERATION = {
  afterBudgets: 1 / 16,
  bits: 20,
  cells: 20_000,
  groups: 16,
  work: 2_000_000_000,
  sitesAPass: 32,
};

/** For so few `sites` that SAT has left: the blocks times cells for each, how many of those are a step, and the `vectors` kept for a row. */
export const RARE_ROWS = { sites: 4, work: 400_000_000, cellsAStep: 8, vectors: 8 };

/** A row is within reach of guesses where so many blocks of them apply it so often. */
export const ROW_SAMPLE = { blocks: 32, minCount: 4 };

/** In cells that SAT follows an error through, pass by pass. */
export const REACHES = [0, 30, 300, Infinity];

/** A test with more pairs of a vector and a fault is not tabulated, and only simulated in so many orders. */
export const PRUNING = { fromPairs: 60_000_000, orders: 3 };

/**
 * The test of half the width is reused for a circuit of more than `fromCells`: where it has at most these `vectors`, at most
 * these `ports` widen, and it leaves at most this share of the faults.
 */
export const STRETCHING = { fromCells: 400, vectors: 64, ports: 3, shareLeft: 0.12 };

/**
 * Logic is wide where it has so many gates and inputs, and an input for so many gates. In gates visited backwards, or for each so many that are
 * implied: the `first` fault of a vector, each `further` one, a vector for each gate, and all the `work`, of whose rest a vector
 * takes at most this `share`. A fault gets so many `tries`. So many
 * vectors are simulated `together`, and after the `easyRounds` of that, each fault is tried `alone`. Those that
 * fail wait until they are `fewHard`. What is left gets
 * this share of the usual `guesses`.
 */
export const PACKING = {
  fromGates: 2000,
  fromInputs: 128,
  gatesAnInput: 100,
  first: 2000,
  further: 1000,
  alone: 500,
  fewHard: 4000,
  impliedAStep: 8,
  aGate: 16,
  share: 1 / 128,
  work: 150_000_000,
  easyRounds: 4,
  tries: 8,
  together: 4,
  guesses: 1 / 16,
};
