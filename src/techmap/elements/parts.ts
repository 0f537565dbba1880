/* The parts of an array, each mapped once however many there are: its element, and each type of cell between the elements. */

import { actsAs, sharedInputsOf } from '../../analysis/elements/links.js';
import type { ModuleNames, VerilogNames } from '../../backends/verilog/names.js';
import { sourceFile } from '../../diagnostics/source.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { CellType } from '../../ir/cell-type.js';
import type { Implementation } from '../../ir/edits.js';
import { bodyOf, plainPort } from '../../ir/elements/element.js';
import { FIRST_INPUT, type Netlist, type Origin, pinsOf, type Port } from '../../ir/netlist.js';
import { CLOCK, isRegister, REGISTER, resetPort } from '../../ir/register.js';
import { COMPACTOR_XOR, MISMATCH_OR } from '../../ir/test-cells.js';
import { memoized, range } from '../../support/collections.js';
import { cellModuleOf, designModules, rolesOf, type Structure } from '../design-modules.js';
import { ModuleBuilder } from '../module-builder.js';
import { onPortsOf, readMapped } from '../read-back.js';
import { flipFlopsOf, type Mapped, synthesize } from '../synthesis.js';
import type { Targets } from '../targets.js';

export interface Part {
  readonly module: string;
  readonly mapped: Mapped;
  /** The text, read back. */
  readonly netlist: Netlist;
}

export const sharedNetsOf = (array: Netlist): number[] => sharedInputsOf(array).map(({ net }) => net);

/** Errors are followed from word to word, so every flip-flop has to keep its index in its name. */
function withWords(body: Netlist): Netlist {
  const named = (origin: Origin): Origin => ({
    ...origin,
    word: origin.word ?? { name: origin.instanceName },
  });
  return { ...body, origins: body.origins.map(named) };
}

function registerModule({ inputs: [d], outputs: [q] }: ModuleNames): object {
  const builder = new ModuleBuilder();
  const [C, D, Q] = range(3).map(() => builder.bit());
  builder.port(CLOCK, 'input', [C]);
  builder.port(d, 'input', [D]);
  builder.port(q, 'output', [Q]);
  builder.instance('$_DFF_P_', Object.entries({ C, D, Q }), 'stored');
  return builder.finish({ keep_hierarchy: 1 });
}

/** One cell, with a port for each pin. */
function alone(type: CellType, { inputs, outputs }: ModuleNames, origin: Origin): Netlist {
  const builder = new NetlistBuilder();
  const pins = inputs.map((name) => plainPort(name, 'input', builder.addInputs(1)));
  const reset = type === REGISTER ? [resetPort(builder.addInputs(1))] : [];
  const nets = pins.map((port) => port.nets[0]);
  const result = builder.addCell(type, origin, [], nets);
  return builder.finish(type.name, [
    ...pins,
    ...reset,
    plainPort(outputs[0], 'output', Int32Array.of(result)),
  ]);
}

export class Parts implements Implementation {
  readonly element: Part;

  readonly between = memoized((type: CellType): Part => {
    const { design, names, targets } = this;
    // A small array with the same wiring may have a type that this one lacks. That is never written.
    const own = names.cellModules[design.types.indexOf(type)] ?? { ...type, module: type.name };
    const module =
      type === REGISTER ? registerModule(own) : cellModuleOf({ logic: type, live: 1 }, own, targets);
    const flipFlops = type === REGISTER ? (['$_DFF_P_'] as const) : [];
    const mapped = synthesize({ modules: new Map([[own.module, module]]), flipFlops }, targets);
    return this.part(own.module, mapped, alone(type, own, design.origins[0]), ({ name }) => name);
  });

  readonly cellsFor = (type: CellType): Netlist => this.between(type).netlist;

  /** `design` has its test hardware. */
  constructor(
    private readonly design: Netlist,
    private readonly names: VerilogNames,
    structure: Structure,
    private readonly targets: Targets,
  ) {
    const [body, own] = [bodyOf(design)!, names.element!];
    const modules = designModules(withWords(body), own, structure, targets);
    const mapped = synthesize(
      { modules, flipFlops: flipFlopsOf(body), roles: rolesOf(body, own, sharedNetsOf(design)) },
      targets,
    );
    this.element = this.part(own.top, mapped, body, (port) => own.port(port));
  }

  get body(): Netlist {
    return this.element.netlist;
  }

  /** Those that the design has, with the number of each. */
  get all(): [Part, number][] {
    const { types, typeOf } = this.design;
    return types.map((type, at) => [
      type.body ? this.element : this.between(type),
      typeOf.filter((own) => own === at).length,
    ]);
  }

  /** The verifier follows errors through trees of single gates, and only a flip-flop may read a later net. */
  get areFoldable(): boolean {
    return this.design.types.every((type) => {
      if (type !== COMPACTOR_XOR && type !== MISMATCH_OR && type !== REGISTER) return true;
      const own = this.cellsFor(type);
      return type === REGISTER
        ? range(own.cellCount).every(
            (cell) => isRegister(own, cell) || !pinsOf(own, cell).includes(FIRST_INPUT),
          )
        : own.cellCount === 1 && actsAs(own.types[0], type);
    });
  }

  private part(module: string, mapped: Mapped, model: Netlist, nameOf: (port: Port) => string): Part {
    const { netlist } = readMapped(
      sourceFile(`${module}.v`, mapped.verilog),
      module,
      this.targets.library,
    ).requested;
    return { module, mapped, netlist: onPortsOf(model, netlist, nameOf) };
  }
}
