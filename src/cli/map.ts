import { Command } from 'commander';
import { map } from '../commands/map.js';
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

interface MapFlags extends OutputFlags, Pick<SourceFlags, 'liberty' | 'faultModel'> {
  readonly flatten?: boolean;
}

async function run(path: string, flags: MapFlags): Promise<void> {
  const { flatten, faultModel, bist, emit, testReset, period } = flags;
  const built = builtOptions(path);
  const { vectorsPath } = vectorsBeside(built.netlistPath);
  const given = {
    ...built,
    ...libertyOptions(flags),
    readFile,
    vectors: readInput(vectorsPath),
    vectorsPath,
  };
  if (flags.simulate) await requireIcarus();
  return deliver(await map({ ...given, flatten, faultModel, bist, emit, testReset, period }), flags);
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
