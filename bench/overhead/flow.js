// Maps a folder of dftc's output to the OSU 0.18 um library with Yosys, and times it with OpenSTA.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

export const LIBRARY = '/usr/share/qflow/tech/osu018/osu018_stdcells';
const LIBERTY = `${LIBRARY}.lib`;
export const FLATTEN = 'setattr -mod -unset keep_hierarchy; flatten';

/** Writes mapped.v, by dftc's own script or with the cells flattened first. */
export async function map(cwd, top, flat = false) {
  const commands = [
    flat ? `read_verilog ${top}.v; ${FLATTEN}; synth -noabc -top ${top}` : `script ${top}.ys`,
    `dfflibmap -liberty ${LIBERTY}; abc -liberty ${LIBERTY}`,
    'clean -purge',
    `tee -o area.txt stat -top ${top} -liberty ${LIBERTY}; write_verilog -noattr -simple-lhs mapped.v`,
    `read_liberty -ignore_miss_func ${LIBERTY}; write_json mapped.json`,
  ];
  await execa('yosys', ['-q', '-p', commands.join('; ')], { cwd });
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return {
    area: Number([...read('area.txt').matchAll(/Chip area.*: (\S+)/g)].at(-1)[1]),
    modules: JSON.parse(read('mapped.json')).modules,
  };
}

/** The longest path from `inputs` to `outputs` in nanoseconds, with the test pins at 0. */
export async function delay(cwd, top, inputs, outputs) {
  const ports = (names) => `[get_ports {${names.map((name) => `${name}[*]`).join(' ')}}]`;
  const script = [
    `read_liberty ${LIBERTY}`,
    'read_verilog mapped.v',
    `link_design ${top}`,
    'set_driving_cell -lib_cell BUFX4 [all_inputs]',
    'set_load 0.02 [all_outputs]',
    'foreach pin [get_ports -quiet test_in*] { set_case_analysis 0 $pin }',
    `report_checks -unconstrained -digits 3 -from ${ports(inputs)} -to ${ports(outputs)}`,
  ];
  writeFileSync(join(cwd, 'delay.tcl'), script.join('\n') + '\n');
  const { stdout } = await execa('sta', ['-no_splash', '-exit', 'delay.tcl'], { cwd });
  const arrival = /(\S+) +data arrival time/.exec(stdout);
  if (!arrival) throw new Error(stdout);
  return Number(arrival[1]);
}
