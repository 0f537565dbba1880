import { InputError } from '../../diagnostics/diagnostic.js';
import { getOrAdd } from '../../support/collections.js';
import { modulo } from '../../support/numbers.js';
import { allStatements, type ArrayDecl, type Expr, namesIn, portsOf } from './ast.js';
import { type Circuit, elaborate, type Parameters } from './elaborate.js';
import type { Program } from './program.js';

/** One array at the size asked for, and at whatever other sizes the search wants to see. */
export class Family {
  readonly requested: Circuit;
  /** The parameters that make the array larger. The others keep their values, or follow these. */
  readonly sizeParameters: readonly string[];
  private readonly built = new Map<string, Circuit | null>();

  constructor(
    readonly program: Program,
    readonly array: ArrayDecl,
    readonly given: Parameters,
    /** Applied to the array at every size. It may reject a size other than the requested one. */
    private readonly view: (circuit: Circuit) => Circuit | undefined = (circuit) => circuit,
  ) {
    this.requested = view(elaborate(program, array, given))!;
    const statements = allStatements(array.body);
    const inPorts = this.parametersBehind(portsOf(array).flatMap((port) => port.sizes));
    const bounds = statements.flatMap((each) => (each.kind === 'for' ? [each.from, each.to] : []));
    this.sizeParameters = inPorts.length > 0 ? inPorts : this.parametersBehind(bounds);
  }

  /** Undefined where the source does not allow that size. */
  at(values: readonly number[]): Circuit | undefined {
    if (values.every((value, at) => value === this.requested.parameters[this.sizeParameters[at]]))
      return this.requested;
    const circuit = getOrAdd(this.built, values.join(), () => {
      const grown = Object.fromEntries(this.sizeParameters.map((name, at) => [name, values[at]]));
      try {
        return this.view(elaborate(this.program, this.array, { ...this.given, ...grown })) ?? null;
      } catch (thrown) {
        if (thrown instanceof InputError) return null;
        throw thrown;
      }
    });
    return circuit ?? undefined;
  }

  sizeOf(circuit: Circuit): number[] {
    return this.sizeParameters.map((name) => circuit.parameters[name]);
  }

  /** The smallest values from `least` up with the requested residues, in the requested order of size. */
  congruent(least: number, modulus: number): number[] {
    const values = this.sizeOf(this.requested);
    const sorted = [...new Set(values)].sort((x, y) => x - y);
    const scaled = [least + modulo(sorted[0] - least, modulus)];
    for (let at = 1; at < sorted.length; at++) {
      const gap = sorted[at] - sorted[at - 1];
      scaled.push(scaled[at - 1] + (gap <= 2 * modulus ? gap : modulus + (gap % modulus)));
    }
    return values.map((value) => scaled[sorted.indexOf(value)]);
  }

  /** The free parameters that `exprs` read, through lets and through the defaults of other parameters. */
  private parametersBehind(exprs: readonly Expr[]): string[] {
    const lets = allStatements(this.array.body).filter((each) => each.kind === 'let');
    const derived = this.array.parameters.filter(
      ({ name, value }) => !Object.hasOwn(this.given, name.text) && value && namesIn(value).length > 0,
    );
    const read = new Set(exprs.flatMap(namesIn));
    for (const name of read) {
      for (const each of [...lets, ...derived]) {
        if (each.name.text === name) namesIn(each.value!).forEach((inner) => read.add(inner));
      }
    }
    return this.array.parameters
      .filter((each) => read.has(each.name.text) && !derived.includes(each))
      .map((each) => each.name.text);
  }
}
