import { Command } from 'commander';
import { ownFiles } from '../backends/own-files.js';
import { formatJson } from '../backends/report/report.js';
import { type LayoutResult, place, repair } from '../commands/place.js';
import { fail } from '../diagnostics/diagnostic.js';
import { LAYOUT_ENDING, type LayoutReport } from '../fabric/files/layout.js';
import type { RepairStep } from '../fabric/place-and-route/repair.js';
import { formatCount, listSome } from '../support/text.js';
import { readInput } from './files.js';
import { builtOptions, findInFolder, writeOwnFiles } from './output-folder.js';
import { addSourceFlags, jsonOption, parseList, type SourceFlags, sourceOptions } from './source-options.js';
import { finish, firstLines, labelled, print, showProgress } from './terminal.js';

interface LayoutFlags {
  readonly output: string;
  readonly emit?: string[];
  readonly force?: boolean;
  readonly json?: boolean;
}

const STEP_NAMES: Record<RepairStep, string> = {
  nothing: 'none is needed: no fault touches the design',
  'lut-inputs': 'by swapping the inputs of a LUT',
  elements: 'by swapping elements within a cluster',
  'cluster-pins': 'by swapping the pins of a cluster',
  reroute: 'by rerouting what had to move',
  'route-afresh': 'by routing afresh',
};

function summarize(
  { top, fabric, elements, segments, pads, avoids, step }: LayoutReport,
  written: readonly string[],
): string {
  const share = ({ used, total }: typeof elements): string => `${formatCount(used)} of ${formatCount(total)}`;
  const rows: [string, ...string[]][] = [
    ['Elements', share(elements)],
    ['Segments', share(segments)],
    ['Pads', ...firstLines(Object.entries(pads).map(([bit, pad]) => `${bit} on ${pad}`))],
    ['Avoids', ...firstLines(avoids.map(({ cell, faults }) => `${cell}: ${listSome(faults, 3)}`))],
    ['Repair', ...(step ? [STEP_NAMES[step]] : [])],
    ['Wrote', ...written],
  ];
  return `${top}, on the fabric ${fabric}\n${labelled(rows.filter((row) => row.length > 1))}`;
}

async function deliverLayout(
  result: LayoutResult,
  { output, force = false, json }: LayoutFlags,
): Promise<void> {
  if (result.report) {
    const { report, files } = result;
    const written = await writeOwnFiles(output, ownFiles(report.top), files, force);
    print(json ? formatJson(report) : summarize(report, written));
  }
  finish(result);
}

function addLayoutFlags(command: Command, folder: string): Command {
  return command
    .option('-o, --output <dir>', 'the folder to write to', folder)
    .option('--emit <formats>', 'html draws the fabric with the design', parseList)
    .option('--force', 'also replace files that dftc did not write');
}

export function placeCommand(): Command {
  return addLayoutFlags(addSourceFlags(new Command('place')), 'placed')
    .description('map a design to LUTs, place and route it on a fabric, and write its bitstream')
    .requiredOption('--fabric <dir>', 'the output folder of a compile of the fabric')
    .action(
      async (
        path: string | undefined,
        more: string[],
        flags: SourceFlags & LayoutFlags & { readonly fabric: string },
      ) => {
        if (flags.faultModel) fail('not-for-fabric', undefined, '--fault-model');
        const { netlist: fabric, netlistPath: fabricPath } = builtOptions(flags.fabric);
        return deliverLayout(
          await place({ ...sourceOptions(path, more, flags), fabric, fabricPath, emit: flags.emit }),
          flags,
        );
      },
    );
}

export function repairCommand(): Command {
  return addLayoutFlags(new Command('repair'), 'repaired')
    .description('move a placed design off the faults of a diagnosis, and write its new bitstream')
    .argument('<dir>', 'the output folder of dftc place or of an earlier repair, or the NAME.bit in it')
    .requiredOption('--diagnosis <file>', 'what dftc diagnose --json printed for the fabric')
    .addOption(jsonOption())
    .action(async (path: string, flags: LayoutFlags & { readonly diagnosis: string }) => {
      const [layoutPath, diagnosisPath] = [
        findInFolder(path.replace(/\.bit$/, LAYOUT_ENDING), LAYOUT_ENDING),
        flags.diagnosis,
      ];
      const [layout, diagnosis] = [layoutPath, diagnosisPath].map(readInput);
      return deliverLayout(
        await repair({
          layout,
          layoutPath,
          diagnosis,
          diagnosisPath,
          emit: flags.emit,
          onProgress: showProgress,
        }),
        flags,
      );
    });
}
