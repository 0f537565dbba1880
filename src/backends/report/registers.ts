import type { Circuit } from '../../ir/family.js';
import { driversOf, originOfCell } from '../../ir/netlist.js';
import { lacksReset } from '../../ir/register.js';
import { ABSENT, registersIn } from '../../ir/structure.js';

/** docs/reference/json.md describes each field. */
export interface RegisterFacts {
  readonly name: string;
  readonly width: number;
  readonly enable: boolean;
  readonly synchronousReset: boolean;
  readonly asynchronousReset: boolean;
}

export function factsOfRegisters({ netlist, structure }: Circuit): RegisterFacts[] {
  return registersIn(structure).map(({ name, bits, hasEnable, clears }) => {
    const origins = bits.flatMap((net) =>
      net === ABSENT ? [] : originOfCell(netlist, driversOf(netlist)[net]),
    );
    return {
      name,
      width: origins.length,
      enable: hasEnable,
      synchronousReset: clears.length > 0,
      asynchronousReset: !lacksReset(netlist) && origins.some(({ isUnreset }) => !isUnreset),
    };
  });
}
