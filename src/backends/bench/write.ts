import { liveNets, markedOutputs } from '../../ir/liveness.js';
import { flat } from '../../ir/elements/flatten.js';
import {
  appliedPorts,
  FIRST_INPUT,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  ZERO,
} from '../../ir/netlist.js';
import { clockingOf, isClocked, isRegister, lacksReset, registersOf, resetNet } from '../../ir/register.js';
import { withLoopsObserved } from '../../sim/sequential/faults.js';
import { type Backend, batched, type Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { VerilogNames } from '../verilog/names.js';
import { type BenchGate, cellGates, type Operand } from './cell-gates.js';

const CONSTANTS = ['tie.0', 'tie.1'];
/** The inverse of a reset that is active high. */
const RUNNING = 'reset.not';

/** ABC takes any line that starts like a declaration for one. */
function safe(name: string): string {
  return name.startsWith('INPUT') || name.startsWith('OUTPU') ? `net.${name}` : name;
}

/** Atalanta knows no constants and refuses a net that nothing reads, so this writes neither. */
class BenchWriter {
  private readonly live: Uint8Array;
  /** In the order of the digits in a line of the .vec file, as the outputs are. */
  private readonly inputs: number[];
  /** The reset, where its net is the inverse of its pin. */
  private readonly inverted?: number;
  /** The lines that define constants, held until the gate that first reads them is written. */
  private pending = '';
  private readonly defined = new Set<number>();

  constructor(
    private readonly netlist: Netlist,
    private readonly names: VerilogNames,
  ) {
    this.live = liveNets(withLoopsObserved(netlist, true), true);
    if (
      isClocked(netlist) &&
      clockingOf(netlist)!.pin !== 'absent' &&
      registersOf(netlist).q.some((net, at) => this.live[net] && !registersOf(netlist).unreset[at])
    )
      this.live = this.live.with(resetNet(netlist), 1);
    this.inputs = appliedPorts(netlist).flatMap((port) => Array.from(port.nets).reverse());
    this.inverted = clockingOf(netlist)?.activeHigh ? resetNet(netlist) : undefined;
  }

  *lines(): Generator<string> {
    const outputs = outputPorts(this.netlist).flatMap((port) =>
      Array.from(port.nets, (net, bit) => ({ net, name: safe(this.names.bit(port, bit)) })).reverse(),
    );
    for (const net of this.inputs) yield `INPUT(${this.pin(net)})\n`;
    yield '\n';
    for (const { name } of outputs) yield `OUTPUT(${name})\n`;
    yield '\n';
    if (this.inverted !== undefined && this.live[this.inverted])
      yield this.gate(RUNNING, 'NOT', this.pin(this.inverted));
    yield* this.cells();
    yield '\n';
    const sink = yield* this.readUnusedInputs();
    for (const [at, { name, net }] of outputs.entries()) {
      yield sink && at === 0
        ? this.gate(name, 'OR', `${this.net(net)}, ${sink}`)
        : this.gate(name, 'BUFF', this.net(net));
    }
  }

  private *cells(): Generator<string> {
    const { netlist, live } = this;
    const { types, typeOf, pins, pinStart } = netlist;
    const known = types.map((): BenchGate[][] => []);
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const outputs = markedOutputs(netlist, cell, live);
      if (isRegister(netlist, cell)) {
        if (outputs) yield this.flipFlop(cell);
        continue;
      }
      const gates = (known[typeOf[cell]][outputs] ??= cellGates(types[typeOf[cell]], outputs));
      const instance = this.names.instance(cell);
      const pinNets: string[] = [];
      const nameOf = (operand: Operand): string => {
        if (typeof operand === 'string') return safe(instance + operand);
        if (typeof operand === 'object') return this.net(operand.constant);
        return (pinNets[operand] ??= this.net(pins[pinStart[cell] + operand]));
      };
      let text = '';
      for (const { suffix, kind, operands } of gates)
        text += this.gate(nameOf(suffix), kind, operands.map(nameOf).join(', '));
      yield text;
    }
  }

  /** The format's DFF has no reset, so gates before and behind it give the same values at every clock. */
  private flipFlop(cell: number): string {
    const { netlist } = this;
    if (lacksReset(netlist) || originOfCell(netlist, cell).isUnreset)
      return this.gate(
        this.net(netlist.outputStart[cell]),
        'DFF',
        this.net(netlist.pins[netlist.pinStart[cell]]),
      );
    const [name, running] = [safe(this.names.instance(cell)), this.net(resetNet(netlist))];
    return (
      this.gate(`${name}.next`, 'AND', `${this.net(netlist.pins[netlist.pinStart[cell]])}, ${running}`) +
      this.gate(`${name}.held`, 'DFF', `${name}.next`) +
      this.gate(this.net(netlist.outputStart[cell]), 'AND', `${name}.held, ${running}`)
    );
  }

  /** ANDs them with 0, and returns the last net, which is 0 too. */
  private *readUnusedInputs(): Generator<string, string | undefined> {
    let sink: string | undefined;
    for (const net of this.inputs.filter((input) => !this.live[input])) {
      const operands = `${sink ?? this.net(ZERO)}, ${this.pin(net)}`;
      sink = `tie.unused.${this.pin(net)}`;
      yield this.gate(sink, 'AND', operands);
    }
    return sink;
  }

  private gate(name: string, kind: BenchGate['kind'] | 'DFF', operands: string): string {
    const text = `${this.pending}${name} = ${kind}(${operands})\n`;
    this.pending = '';
    return text;
  }

  private pin(net: number): string {
    return safe(this.names.net(net));
  }

  private net(net: number): string {
    if (net > ONE) return net === this.inverted ? RUNNING : this.pin(net);
    if (!this.defined.has(net)) {
      this.pending += this.definition(net);
      this.defined.add(net);
    }
    return CONSTANTS[net];
  }

  private definition(constant: number): string {
    const name = CONSTANTS[constant];
    // With no input there is nothing to make one from, and only ABC's own words are left.
    if (this.inputs.length === 0) return `${name} = ${constant === ONE ? 'vdd' : 'gnd'}\n`;
    const input = this.pin(FIRST_INPUT);
    const inverse = this.defined.size === 0 ? `tie.not = NOT(${input})\n` : '';
    return `${inverse}${name} = ${constant === ONE ? 'OR' : 'AND'}(${input}, tie.not)\n`;
  }
}

function* pieces({ design, names, report }: Build): Generator<string> {
  // Atalanta takes the circuit's name from the first line.
  yield `# ${names.module}\n# ${titleOf(report)}. Written by dftc.\n\n`;
  const netlist = flat(design.netlist);
  yield* new BenchWriter(
    netlist,
    netlist === design.netlist ? names : new VerilogNames(netlist, names.module),
  ).lines();
}

/** The design as a flat ISCAS netlist. */
export const benchFile: Backend = (build) => [
  { name: `${build.names.module}.bench`, chunks: () => batched(pieces(build)) },
];
