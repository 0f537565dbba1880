// Times a netlist that is mapped to the OSU 0.18 um library, with OpenSTA.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

export const LIBRARY = '/usr/share/qflow/tech/osu018/osu018_stdcells';
export const LIBERTY = `${LIBRARY}.lib`;

/** All that OpenSTA prints for some commands, under dftc's constraints for a mode if one is given. */
export async function openSta(cwd, files, top, mode, commands) {
  const script = [
    `read_liberty ${LIBERTY}`,
    ...files.map((file) => `read_verilog ${file}`),
    `link_design ${top}`,
    ...(mode ? [`read_sdc ${top}_${mode}.sdc`] : []),
    'set_driving_cell -lib_cell BUFX4 [all_inputs]',
    'set_load 0.02 [all_outputs]',
    ...commands,
  ];
  writeFileSync(join(cwd, 'timing.tcl'), script.join('\n') + '\n');
  const { all } = await execa('sta', ['-no_splash', '-exit', 'timing.tcl'], { cwd, all: true });
  if (/error|warning/i.test(all)) throw new Error(all);
  return all;
}

/** In nanoseconds, of a design that may have a clock `clk`: to any output or flip-flop. */
export async function longestOfAll(cwd, files, top) {
  const printed = await openSta(cwd, files, top, undefined, [
    'create_clock -name clock -period 1000 [get_ports -quiet clk]',
    'set_input_delay 0 -clock clock [delete_from_list [all_inputs] [get_ports -quiet clk]]',
    'set_output_delay 0 -clock clock [all_outputs]',
    'report_checks -digits 3',
  ]);
  return Math.max(...Array.from(printed.matchAll(/(\S+) +data arrival time/g), ([, time]) => Number(time)));
}

/** In nanoseconds, to any output. */
export async function longestPath(cwd, files, top, mode) {
  const printed = await openSta(cwd, files, top, mode, [
    `report_checks ${mode ? '' : '-unconstrained'} -digits 3 -to [all_outputs]`,
  ]);
  return Number(/(\S+) +data arrival time/.exec(printed)[1]);
}
