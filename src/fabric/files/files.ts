/* The bitstreams and the vectors of a fabric, for a tester. */

import { vectorLine } from '../../backends/vec/write.js';
import { portValues } from '../../backends/verilog/syntax.js';
import type { Port } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { plural } from '../../support/text.js';
import type { Configuration, Fabric, Session } from '../model/fabric.js';
import { fingerprintOf, settingAsHex } from '../model/json.js';
import { padPorts } from '../model/netlist.js';
import { configure, padResponses } from '../simulation/configure.js';

/** A session as a testbench runs it. */
export interface Checked extends Session {
  readonly expected: Vectors;
}

/** A vector file has a column that numbers the configurations, from 1. */
export const NUMBER_COLUMN = 'configuration';
export const NUMBER_BITS = 10;

export function* bitstreamText(
  fabric: Fabric,
  title: string,
  configurations: readonly Configuration[],
): Generator<string> {
  yield `// Bitstream of ${title}\n// Written by dftc. For the fabric ${fingerprintOf(fabric)}: one line a tile, row by row.\n`;
  for (const [at, configuration] of configurations.entries())
    yield `// configuration ${at + 1}\n${configuration.map((setting) => `${settingAsHex(setting)}\n`).join('')}`;
}

export function* fabricVectorText(
  fabric: Fabric,
  title: string,
  sessions: readonly Checked[],
): Generator<string> {
  const { inputs, outputs } = padPorts(fabric);
  const nameOf = ({ name }: Port): string => name;
  yield `# ${title}: ${plural(sessions.length, 'configuration')}, most significant bit first\n`;
  yield `${vectorLine([NUMBER_COLUMN, ...inputs.map(nameOf)], outputs.map(nameOf))}\n`;
  for (const [at, { lines, expected }] of sessions.entries()) {
    const number = (at + 1).toString(2).padStart(NUMBER_BITS, '0');
    for (let line = 0; line < lines.count; line++)
      yield `${vectorLine([number, ...portValues(inputs, lines, line)], portValues(outputs, expected, line))}\n`;
  }
}

export function withResponses(fabric: Fabric, session: Session): Checked {
  return { ...session, expected: padResponses(configure(fabric, session.configuration)!, session.lines) };
}
