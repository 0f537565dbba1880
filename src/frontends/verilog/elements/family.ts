/*
 * A Verilog module that is an array of like elements, at its own size and at others. Its size is those parameters that change
 * the number of elements and leave each as it is.
 */

import type { Architectures } from '../../../ir/architecture.js';
import { type Circuit, Family, type FamilySource, type Parameters } from '../../../ir/family.js';
import { cellName } from '../../../ir/netlist.js';
import { getOrAdd, range } from '../../../support/collections.js';
import { ifAllHolds } from '../../../support/insist.js';
import {
  droppedInArray,
  findSize,
  type Folding,
  isWorthFolding,
  isWorthItsOneSize,
  TRIAL_SIZES,
  unlessWrong,
} from '../../elements.js';
import { TypeTable } from '../../gates/parts.js';
import { builtAt } from '../../parameters.js';
import type { Circuits } from '../circuits.js';
import type { Elaborated } from '../reader.js';
import { codeOf } from '../sources.js';
import { topReaderOf } from '../unrolling.js';
import type { YosysModule } from '../yosys.js';
import { elementsIn, nameOfModule, wireArray } from './wiring.js';

/** Yosys takes about a second for so many nodes of generate loops. */
const QUICK_NODES = 20_000;

const keyOf = ({ modules }: Elaborated, module: YosysModule): string =>
  JSON.stringify([nameOfModule(modules, module), module.parameter_default_values]);

const wiringText = ({ netlist, nest }: Circuit): string =>
  JSON.stringify([
    netlist.pins,
    netlist.ports,
    nest,
    range(netlist.cellCount).map((cell) => cellName(netlist, cell)),
  ]);

type Elaborate = (parameters: Parameters) => Elaborated;

class ArraySource {
  private readonly elements = new Map<string, Circuit>();
  private readonly families = new Map<string, Family>();
  private readonly key: string;
  /** The element by itself. */
  private readonly own: Elaborated;
  sizeParameters: string[] = [];

  constructor(
    private readonly circuits: Circuits,
    private readonly elaborated: Elaborated,
    module: YosysModule,
    private readonly elaborate: Elaborate,
    private readonly flat: () => Family,
  ) {
    this.key = keyOf(elaborated, module);
    this.own = { ...elaborated, top: module, name: nameOfModule(elaborated.modules, module) };
  }

  elementWith(architectures: Architectures): Circuit {
    return getOrAdd(this.elements, JSON.stringify(architectures), () => ({
      ...this.circuits.cellsOf(this.own, Infinity, new TypeTable(), architectures, true),
      parameters: {},
    }));
  }

  /** Undefined where it is no array of this very element. */
  circuitOf(elaborated: Elaborated, architectures: Architectures): Circuit | undefined {
    const [element, found] = [this.elementWith(architectures), this.elementIn(elaborated)];
    const wired =
      found &&
      ifAllHolds(() => wireArray(elaborated, found[0], element.netlist, this.circuits.reader.sources));
    const { splits, lowered, assertions } = element;
    const { parameters } = this.circuits.headOf(elaborated, this.elaborated.given);
    return wired && { ...wired, parameters, element, splits, lowered, architectures, assertions };
  }

  /** Returns parameters that make the array small. */
  findSize(count: number): Parameters {
    const { circuits, elaborated } = this;
    const countAt = (parameters: Parameters): number | undefined =>
      this.elementIn(this.elaborate(parameters))?.[1];
    const { sizeParameters, small } = findSize(
      circuits.headOf(elaborated).parameters,
      elaborated.given,
      count,
      countAt,
    );
    this.sizeParameters = sizeParameters;
    return small;
  }

  familyWith(architectures: Architectures): Family | undefined {
    const text = JSON.stringify(architectures);
    const requested = this.families.get(text)?.requested ?? this.circuitOf(this.elaborated, architectures);
    return requested && getOrAdd(this.families, text, () => this.familyOf(requested));
  }

  private familyOf(requested: Circuit): Family {
    const { circuits, elaborated, sizeParameters } = this;
    const { netlist, dropped } = requested.element!;
    const build: FamilySource['build'] = (size) =>
      size.some((value) => value < 1)
        ? 'invalid'
        : builtAt(size, sizeParameters, elaborated.given, (parameters) => {
            const other = this.elaborate(parameters);
            const isMeant = elaborated.outOfRange || !other.outOfRange;
            return (isMeant && this.circuitOf(other, requested.architectures!)) || 'invalid';
          });
    return new Family(
      {
        ...requested,
        ...circuits.headOf(elaborated),
        dropped: droppedInArray(requested.netlist, netlist, dropped),
      },
      {
        ...circuits.sourceOf(elaborated, sizeParameters, requested.parameters),
        operators: circuits.operatorsOf(this.own, requested.element!, (own) => this.familyWith(own)!),
        build,
        flat: this.flat,
      },
    );
  }

  private elementIn(elaborated: Elaborated): [YosysModule, number] | undefined {
    return elementsIn(elaborated).find(([module]) => keyOf(elaborated, module) === this.key);
  }
}

/** Undefined where the module is no such array, or its plain cells serve better. Those also give every error its words. */
export function arrayFamily(
  circuits: Circuits,
  given: Parameters,
  architectures: Architectures,
  folding: Folding,
  flat: () => Family,
): Family | undefined {
  const { reader, name } = circuits;
  const hasClock = reader.sources.files.some((file) => /\b(pos|neg)edge\b/.test(codeOf(file)));
  if (reader.isJson || !hasClock || reader.listModules().length < 2) return undefined;
  const byYosys: Elaborate = (parameters) => reader.elaborate(name, parameters);
  const readTop = topReaderOf(reader, name);
  const quickly: Elaborate = (parameters) => readTop?.(parameters) ?? byYosys(parameters);

  const familyBy = (elaborate: Elaborate, first: Elaborated): Family | undefined => {
    for (const [module, count] of elementsIn(first)) {
      const source = new ArraySource(circuits, first, module, elaborate, flat);
      const { netlist } = source.elementWith(architectures);
      if (!isWorthFolding(netlist, count, folding)) continue;
      const small = source.findSize(count);
      const { sizeParameters } = source;
      if (sizeParameters.length === 0 && !isWorthItsOneSize(netlist, count, folding)) return undefined;
      // At these, what dftc reads of the top must be what Yosys does.
      const trials = TRIAL_SIZES.map((size) => ({
        ...small,
        ...Object.fromEntries(sizeParameters.map((key) => [key, size])),
      }));
      const agreesAt = (parameters: Parameters): boolean => {
        const [own, right] = [elaborate, byYosys].map((each) =>
          unlessWrong(() => source.circuitOf(each(parameters), architectures)),
        );
        return own !== undefined && right !== undefined && wiringText(own) === wiringText(right);
      };
      const isOwnReading = elaborate !== byYosys && readTop?.(small) !== undefined;
      if (isOwnReading && !trials.every(agreesAt)) return familyBy(byYosys, byYosys(given));
      reader.checkReading(isOwnReading ? byYosys(trials.at(-1)!) : first);
      return source.familyWith(architectures);
    }
    return undefined;
  };
  return unlessWrong(() => {
    if ((reader.outlook(name, given).nodes ?? 0) < QUICK_NODES) return familyBy(quickly, byYosys(given));
    const read = readTop?.(given);
    // Yosys would take long to show that a large netlist of small cells is no array of elements.
    const isOfCells = !read && circuits.unrollerAt(given) !== undefined;
    return isOfCells ? undefined : familyBy(quickly, read ?? byYosys(given));
  });
}
