import { join } from 'node:path';
import { readFileSync } from 'node:fs';
import { workspace } from './flow-tools.js';

/** Small enough for Icarus to run many times. */
export const SMALL = `fabric tiny(ROWS = 2, COLUMNS = 3) {
  rows = ROWS; columns = COLUMNS; lut_inputs = 3; elements = 2; inputs = 4; tracks = 3; pin_switches = 8;
}`;

/**
 * Breaks a fabric's Verilog by editing its text, for one tile. The faulty line gets a delay, so that a loop which the
 * fault closes cannot stop the simulator.
 */
export function broken(verilog, { cell, fault }) {
  const [, row, column, line] = /^tile\[(\d+)\]\[(\d+)\]\.(\w+)$/.exec(cell);
  const [tile] = /^module \w+_tile [^]*?^endmodule/m.exec(verilog);
  const driver = (name) => new RegExp(`^  assign ${name} = (.*);$`, 'm');
  const valueOf = (name) => `(${driver(name).exec(tile)[1]})`;
  const driven = (text, name, value) => text.replace(driver(name), `  assign #1 ${name} = ${value};`);
  const held = (bit, value) =>
    tile.replace(/(wire \[\S+\] on = .* : )chain;/, `$1chain ${value ? '|' : '& ~'} (1'b1 << ${bit});`);
  const firstBit = (name) =>
    Number(/on\[\d+:(\d+)\]/.exec(new RegExp(`^.* ${name} = .*$`, 'm').exec(tile)[0])[1]);
  const words = fault.split(' ');
  let faulty;
  if (words[0] === 'stuck')
    faulty = line.endsWith('_q')
      ? tile.replace(new RegExp(`${line} <= .*;`), `${line} <= ${words[2]};`)
      : driven(tile, line, `1'b${words[2]}`);
  else if (words[0] === 'bit') faulty = held(firstBit(`${line}_table`) + Number(words[1]), Number(words[4]));
  else if (words[0] === 'switch') {
    const position = /\{ (.*) \}/.exec(valueOf(line))[1].split(', ').reverse().indexOf(words[2]);
    faulty = driven(held(firstBit(line) + position, Number(words[3] !== 'open')), line, valueOf(line));
  } else {
    const joined = `${valueOf(line)} ${words[1] === 'OR' ? '|' : '&'} ${valueOf(words[3])}`;
    faulty = driven(driven(tile, line, joined), words[3], joined);
  }
  const [instance] = /^ +\w+_tile tile \([^]*?\);/m.exec(verilog);
  const choice = `if (r == ${row} && c == ${column}) begin : bad ${instance.replace(/\w+_tile/, 'broken_tile')} end else begin : good ${instance} end`;
  return `${verilog.replace(instance, choice)}\n${faulty.replace(/\w+_tile/, 'broken_tile')}\n`;
}

/** Whether a testbench passes on a fabric, and what it saw. */
export async function runOn(verilog, bench) {
  const { cwd, run } = workspace({ 'fabric.v': verilog, 'bench.v': bench });
  const built = await run('iverilog', '-g2001', '-o', 'sim', 'fabric.v', 'bench.v');
  if (built.exitCode !== 0) throw new Error(built.all);
  const { exitCode, all } = await run('vvp', '-n', 'sim', '+responses=seen.vec');
  return {
    passes: exitCode === 0 && /^PASS/m.test(all),
    responses: readFileSync(join(cwd, 'seen.vec'), 'utf8'),
  };
}
