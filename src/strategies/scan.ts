import { locationOf } from '../diagnostics/source.js';
import { NetlistBuilder } from '../ir/builder.js';
import { cellType } from '../ir/cell-type.js';
import {
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  placeOf,
  type Site,
  siteOfCell,
  typeOfCell,
} from '../ir/netlist.js';
import { REGISTER, registersOf, resetNet } from '../ir/register.js';
import { emptyVectors, unpackVectors, type Vector } from '../ir/vectors.js';
import { verified } from '../ir/verify.js';
import { logicCells } from '../sim/sequential/machine.js';
import { memoized, range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { plural } from '../support/text.js';
import { addedSite, portsWithTestPins } from './added-wiring.js';
import type { Goals } from './periodic/search.js';
import { topUp } from '../atpg/top-up.js';
import type { Proposal } from './clocked/method.js';

export const SCAN_PINS = 2;
const REASON = 'no sequence was found that brings the registers to every state that a test needs';

const SCAN_MUX = cellType({
  name: 'test_scan',
  inputs: ['shift', 'previous', 'in'],
  outputs: ['out'],
  gates: [{ kind: 'mux', operands: [0, 1, 2] }],
  results: [3],
});

/** Copies the logic, given the new nets of the inputs and of the registers' outputs. Returns the new net of each net. */
function copyLogic(
  source: Netlist,
  builder: NetlistBuilder,
  inputs: Int32Array,
  state: Int32Array,
): Int32Array {
  const netOf = new Int32Array(source.netCount);
  netOf.set([0, ONE, ...inputs]);
  registersOf(source).q.forEach((net, at) => (netOf[net] = state[at]));
  for (const cell of logicCells(source)) {
    const type = typeOfCell(source, cell);
    const pins = pinsOf(source, cell).map((net) => netOf[net]);
    const first = builder.addCell(type, siteOfCell(source, cell), placeOf(source, cell), pins);
    for (const at of type.outputs.keys()) netOf[source.outputStart[cell] + at] = first + at;
  }
  return netOf;
}

/** One clock as a combinational circuit: the state is a further input, and the next state a further output. */
function oneClock(source: Netlist): Netlist {
  const builder = new NetlistBuilder();
  const { d } = registersOf(source);
  const [inputs, state] = [builder.addInputs(inputCount(source)), builder.addInputs(d.length)];
  const netOf = copyLogic(source, builder, inputs, state);
  const ports = portsWithTestPins(
    source,
    netOf,
    state,
    d.map((net) => netOf[net]),
  );
  return verified(
    'cut registers',
    builder.finish(
      source.name,
      ports.map((port) => ({ ...port, test: false })),
    ),
  );
}

function withScanChain(source: Netlist): Netlist {
  const builder = new NetlistBuilder();
  const { cells, d } = registersOf(source);
  const [inputs, pins] = [builder.addInputs(inputCount(source)), builder.addInputs(SCAN_PINS)];
  // The multiplexers come last, one net each.
  const firstMux = source.netCount + SCAN_PINS;
  const state = cells.map((cell, at) =>
    builder.addCell(REGISTER, siteOfCell(source, cell), placeOf(source, cell), [firstMux + at]),
  );
  const netOf = copyLogic(source, builder, inputs, state);
  const muxSite = memoized((site: Site) => addedSite(site, 'scan', REASON));
  cells.forEach((cell, at) =>
    builder.addCell(SCAN_MUX, muxSite(siteOfCell(source, cell)), placeOf(source, cell), [
      pins[0],
      state[at - 1] ?? pins[1],
      netOf[d[at]],
    ]),
  );
  return verified(
    'insert scan chain',
    builder.finish(source.name, portsWithTestPins(source, netOf, pins, state.slice(-1))),
  );
}

/** The last resort: every register joins one shift register, so that any state can be set and seen. */
export function scanTest(source: Netlist, { model, onProgress }: Goals): Omit<Proposal, 'growth'> {
  const { cells } = registersOf(source);
  const [width, reset] = [inputCount(source), resetNet(source) - FIRST_INPUT];
  const logic = oneClock(source);
  const vectors = unpackVectors(
    topUp(logic, model, emptyVectors(0, inputCount(logic)), () =>
      onProgress('generating vectors for the scan chain'),
    ),
  );
  const line = (inputs: ArrayLike<number>, shift: number, bit: number): Vector =>
    Uint8Array.from([...Array.from(inputs), shift, bit]).with(reset, 1);
  // Random inputs while it shifts test the multiplexers by the way.
  const random = seededRandom(13);
  const shiftIn = (state: Vector): Vector[] =>
    Array.from(state.toReversed(), (bit) =>
      line(
        range(width).map(() => random() & 1),
        1,
        bit,
      ),
    );
  const lines = vectors.flatMap((vector) => [
    ...shiftIn(vector.subarray(width)),
    line(vector.subarray(0, width), 0, random() & 1),
  ]);
  const description = `${plural(cells.length, 'flip-flop')} joined into a scan chain (test_in[0] shifts test_in[1] in)`;
  return {
    name: 'scan',
    netlist: withScanChain(source),
    lines: [new Uint8Array(width + SCAN_PINS), ...lines, ...shiftIn(new Uint8Array(cells.length))],
    vectors: vectors.length,
    changes: [
      {
        kind: 'scan',
        count: cells.length,
        description,
        reason: REASON,
        location: locationOf(siteOfCell(source, cells[0]).span),
      },
    ],
    others: [],
  };
}
