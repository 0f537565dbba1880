import { fail } from '../../diagnostics/diagnostic.js';
import { type Netlist, originOfCell } from '../../ir/netlist.js';
import { isFullyReset, REGISTER, registersOf, RESET } from '../../ir/register.js';
import { FaultList } from '../fault-list.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { liveNets } from '../../ir/liveness.js';

/** A stuck pin of a flip-flop. Its effects say which value it has to take in for a test. */
export interface RegisterFault extends CellFault {
  readonly pin: 'd' | 'q' | typeof RESET;
  readonly value: number;
}

function stuck(pin: RegisterFault['pin'], value: number, row = value ^ 1): RegisterFault {
  return { pin, value, effects: [{ row, flips: 1 }], label: `flip-flop pin ${pin} stuck at ${value}` };
}

/** A stuck clock pin, and a reset pin stuck at 0, each act as one of these. */
const DATA_FAULTS = [stuck('d', 0), stuck('d', 1), stuck('q', 0), stuck('q', 1)];
export const NEVER_RESETS = stuck(RESET, 1, 1);

export function isRegisterFault(fault: CellFault): fault is RegisterFault {
  return 'pin' in fault;
}

/**
 * The netlist with one more output port, for the registers on loops that lead to a port. One pass backwards
 * through it then finds all that is live.
 */
export function withLoopsObserved(netlist: Netlist, throughGates: boolean): Netlist {
  const { d, q } = registersOf(netlist);
  for (let observed = netlist, count = 0; ;) {
    const live = liveNets(observed, throughGates);
    const nets = d.filter((net, at) => net >= q[at] && live[q[at]]);
    if (nets.length === count) return observed;
    count = nets.length;
    const port = { name: '', direction: 'output', nets, scalar: false, test: true } as const;
    observed = { ...netlist, ports: [...netlist.ports, port] };
  }
}

export function requireOneFault({ name, severalCells }: FaultModel): void {
  if (severalCells)
    fail('not-for-clocked', undefined, `the ${name} fault model`, 'use cell, functional or stuck-at');
}

/** Every fault of a clocked netlist. This is a list only: a SequenceSimulator takes faults off it. */
export function clockedFaults(netlist: Netlist, model: FaultModel, testReset: boolean): FaultList {
  requireOneFault(model);
  const ofRegister = testReset ? [...DATA_FAULTS, NEVER_RESETS] : DATA_FAULTS;
  const faults = new FaultList(withLoopsObserved(netlist, model.onGates), {
    ...model,
    faults: (type, live) =>
      type !== REGISTER || model.captures ? model.faults(type, live) : live ? ofRegister : [],
  });
  return testReset && !isFullyReset(netlist)
    ? faults.without(
        (site, fault) => fault === NEVER_RESETS && originOfCell(netlist, site).isUnreset === true,
      )
    : faults;
}
