import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { map, type MapOptions } from '../commands/map.js';
import { addOutputFlags, deliver, type OutputFlags } from './design-output.js';
import { readFile, readInput } from './files.js';
import { requireIcarus } from './icarus.js';
import { builtOptions, vectorsBeside } from './output-folder.js';
import {
  faultModelOption,
  jsonOption,
  libertyOption,
  libertyOptions,
  type SourceFlags,
} from './source-options.js';

/** Each other flag is the library's option of the same name. */
type MapFlags = OutputFlags & Pick<SourceFlags, 'liberty' | 'faultModel'> & Pick<MapOptions, 'flatten'>;

async function run(path: string, flags: MapFlags): Promise<void> {
  const built = builtOptions(path);
  const { vectorsPath } = vectorsBeside(built.netlistPath);
  const planPath = vectorsPath.replace(/\.vec$/, '.plan.json');
  const plan = existsSync(planPath) ? readInput(planPath) : undefined;
  const given = {
    ...built,
    plan,
    planPath,
    ...libertyOptions(flags),
    vectors: readInput(vectorsPath),
    vectorsPath,
  };
  if (flags.simulate) await requireIcarus();
  return deliver(await map({ ...flags, ...given, readFile }), flags);
}

export function mapCommand(): Command {
  const command = new Command('map')
    .description('map a compiled design to a cell library, and complete its test for that netlist')
    .argument('<dir>', 'the output folder of a compile, or the NAME.netlist.json in it')
    .addOption(libertyOption().makeOptionMandatory())
    .option('--flatten', 'open the cells before mapping')
    .addOption(faultModelOption('(default: the one it was compiled for)'))
    .addOption(jsonOption());
  return addOutputFlags(command, 'mapped').action(run);
}
