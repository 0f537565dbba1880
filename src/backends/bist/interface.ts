import type { Port } from '../../ir/netlist.js';
import { clockingOf, isClocked } from '../../ir/register.js';
import type { Build } from '../output.js';
import { declaredPorts } from '../verilog/design.js';
import { localNames, Namespace } from '../verilog/names.js';
import { identifier, rangeOf } from '../verilog/syntax.js';

const CONTROLS = ['clk', 'rst_n', 'bist_start', 'bist_done', 'bist_pass'] as const;

const OWN_RESET = 'bist_rst_n';

type Controls = Record<(typeof CONTROLS)[number], string>;

/** The wrapper as seen from outside. Its names are as Verilog spells them, escaped where they must be. */
export interface WrapperInterface {
  readonly module: string;
  /** All but the three of the self-test itself. */
  readonly ports: readonly { name: string; range: string; direction: Port['direction'] }[];
  /** `rst_n` stands for the reset of either polarity. */
  readonly controls: Controls;
  readonly isResetHigh: boolean;
  /** The name of each operand and result. */
  readonly locals: ReadonlyMap<Port, string>;
  /** Holds the names above. */
  readonly scope: Namespace;
}

/** A legal name in `scope` for each wanted one. */
export function claimEach<K extends string>(scope: Namespace, wanted: readonly K[]): Record<K, string> {
  return Object.fromEntries(wanted.map((name) => [name, scope.claim(name)])) as Record<K, string>;
}

/**
 * A wrapper that drops in has the user's ports and parameters as they are, with their clock and reset. Any other has plain
 * names, and then `clk` and `rst_n`. Round registers with no asynchronous reset it has `bist_rst_n`, which resets the wrapper
 * alone. A control that would clash with one of the user's names gives way.
 */
export function wrapperInterface({ source, design: { netlist }, names, dropsIn }: Build): WrapperInterface {
  const scope = new Namespace();
  const data = netlist.ports.filter((port) => !port.test && !port.reset);
  const clocking = dropsIn ? clockingOf(netlist) : undefined;
  const kept = (name: string): string => {
    scope.claim(name);
    return identifier(name);
  };
  const locals = dropsIn
    ? new Map(data.map((port) => [port, kept(port.name)]))
    : localNames(names, data, scope);
  for (const { name } of dropsIn ? (source.head?.parameters ?? []) : []) kept(name);
  const clk = clocking && kept(clocking.clock);
  // A source with no asynchronous reset may well have a synchronous one named `rst_n`.
  const hasOwnReset = isClocked(netlist) && clockingOf(netlist)!.pin !== 'source';
  const own: Partial<Controls> = {
    clk,
    rst_n: hasOwnReset ? scope.claim(OWN_RESET) : clocking && kept(clocking.reset.name),
  };
  const controls = Object.fromEntries(
    CONTROLS.map((name) => [name, own[name] ?? scope.claim(name)]),
  ) as Controls;
  const declared = clocking ? declaredPorts(netlist) : [...data, 'clock' as const];
  const listed =
    clocking && !hasOwnReset
      ? declared
      : [...declared.filter((port) => port === 'clock' || !port.reset), 'reset' as const];
  const ports = listed.flatMap((port): WrapperInterface['ports'] => {
    if (typeof port === 'string' || port.reset)
      return [{ name: port === 'clock' ? controls.clk : controls.rst_n, range: '', direction: 'input' }];
    return port.test ? [] : [{ name: locals.get(port)!, range: rangeOf(port), direction: port.direction }];
  });
  return {
    module: `${names.module}_bist`,
    ports,
    locals,
    controls,
    isResetHigh: !hasOwnReset && (clocking?.activeHigh ?? false),
    scope,
  };
}
