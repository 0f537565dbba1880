import type { Port } from '../../ir/netlist.js';
import type { Build } from '../output.js';
import { localNames, Namespace } from '../verilog/names.js';
import { rangeOf } from '../verilog/syntax.js';

const CONTROLS = ['clk', 'rst_n', 'bist_start', 'bist_done', 'bist_pass'] as const;

/** The wrapper as seen from outside. */
export interface WrapperInterface {
  readonly module: string;
  /** The source's ports, without its test pins. */
  readonly ports: readonly { name: string; range: string; direction: Port['direction'] }[];
  readonly controls: Record<(typeof CONTROLS)[number], string>;
  /** The name of each of those. */
  readonly locals: ReadonlyMap<Port, string>;
  /** Holds the names above. */
  readonly scope: Namespace;
}

/** A legal name in `scope` for each wanted one. */
export function claimEach<K extends string>(scope: Namespace, wanted: readonly K[]): Record<K, string> {
  return Object.fromEntries(wanted.map((name) => [name, scope.claim(name)])) as Record<K, string>;
}

/** The user's ports keep their names; a control that would clash with one gives way. */
export function wrapperInterface({ design: { netlist }, names }: Build): WrapperInterface {
  const scope = new Namespace();
  const locals = localNames(
    names,
    netlist.ports.filter((port) => !port.test && !port.reset),
    scope,
  );
  const ports = [...locals].map(([port, name]) => ({
    name,
    range: rangeOf(port),
    direction: port.direction,
  }));
  return { module: `${names.module}_bist`, ports, locals, controls: claimEach(scope, CONTROLS), scope };
}
