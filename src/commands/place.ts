import type { OutputFile } from '../backends/output.js';
import { type Diagnostic, error, fail } from '../diagnostics/diagnostic.js';
import { Json } from '../diagnostics/json.js';
import { type Content, sourceFile } from '../diagnostics/source.js';
import { layoutFiles, type LayoutReport, makeLayoutReport, nameFaults } from '../fabric/files/layout.js';
import { readBuiltFabric, readFabricFaults, readPlaced } from '../fabric/files/read.js';
import { fingerprintOf } from '../fabric/model/json.js';
import { outputsOf, sampleInputs } from '../fabric/place-and-route/bitstream.js';
import { placeLuts } from '../fabric/place-and-route/place.js';
import { repairLayout } from '../fabric/place-and-route/repair.js';
import { routePlaced } from '../fabric/place-and-route/route.js';
import { requireYosys } from '../frontends/verilog/yosys.js';
import { inputCount, inputPorts, type Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { responsesOf } from '../sim/sequential/machine.js';
import { lutDesignOf } from '../techmap/luts.js';
import { checkAssertions } from '../verify/simulate/assertions.js';
import { entryPoint, loadArray, type Result, type SourceOptions, statusOf, wantsPage } from './input.js';

export interface PlaceOptions extends Omit<SourceOptions, 'faultModel'> {
  /** The content of the fabric's `NAME.netlist.json`. */
  readonly fabric: Content;
  /** Names that file in messages. */
  readonly fabricPath?: string;
  /** `html` draws the layout. */
  readonly emit?: readonly string[];
}

export interface RepairOptions extends Pick<PlaceOptions, 'emit' | 'onProgress'> {
  /** The content of the design's `NAME.layout.json`, and of the report of `diagnose`. */
  readonly layout: Content;
  readonly diagnosis: Content;
  /** Name those files in messages. */
  readonly layoutPath?: string;
  readonly diagnosisPath?: string;
}

export type LayoutResult = Result<{ readonly report: LayoutReport; readonly files: readonly OutputFile[] }>;

const failed = (diagnostic: Diagnostic): LayoutResult => ({ status: 'failed', diagnostics: [diagnostic] });

const agree = (x: Vectors | undefined, y: Vectors | undefined): boolean =>
  x?.blocks.join() === y?.blocks.join();

/** The source's outputs under inputs as its pins take them. */
function outputsOfSource(netlist: Netlist, inputs: Vectors): Vectors {
  const blocks = inputs.blocks.map((block) => {
    let bit = 0;
    return Int32Array.from(
      inputPorts(netlist).flatMap(({ nets, clocking }) =>
        Array.from(nets, () =>
          clocking?.pin === 'absent' ? -1 : clocking?.activeHigh ? ~block[bit++] : block[bit++],
        ),
      ),
    );
  });
  return responsesOf(netlist, { count: inputs.count, width: inputCount(netlist), blocks });
}

/** Maps a design to LUTs, places and routes it on a fabric, and returns its bitstream. */
export function place(options: PlaceOptions): Promise<LayoutResult> {
  return entryPoint(options, ['source', 'fabric'], (): LayoutResult => {
    const { fabricPath = 'fabric.netlist.json', onProgress } = options;
    requireYosys();
    const hasPage = wantsPage(options);
    const { fabric, module } =
      readBuiltFabric(Json.parse(sourceFile(fabricPath, options.fabric))) ??
      fail('no-fabric', undefined, fabricPath, 'dftc place');
    const { requested, source } = loadArray(options);
    const { diagnostics } = checkAssertions(requested);
    if (statusOf(diagnostics) === 'failed') return { status: 'failed', diagnostics };
    onProgress?.('mapping');
    const design = lutDesignOf(requested.netlist, fabric.tile.lutInputs);
    if (design.name === module) fail('duplicate-name', source.span, module, `the fabric '${fabricPath}'`);
    onProgress?.('placing');
    const slots = placeLuts(fabric, design);
    if (!slots)
      return failed(
        error('does-not-fit', source.span, design.luts.length, fabric.tiles * fabric.shape.elements),
      );
    onProgress?.('routing');
    const layout = routePlaced(fabric, design, slots, true);
    if (!layout) return failed(error('does-not-route', source.span));
    const inputs = sampleInputs(design);
    if (!agree(outputsOf(layout, inputs), outputsOfSource(requested.netlist, inputs)))
      throw new Error('the bitstream changes the function');
    const report = makeLayoutReport(layout, []);
    return { status: 'ok', diagnostics, report, files: layoutFiles(layout, module, report, [], hasPage) };
  });
}

/** Moves a placed design off every fault that a diagnosis leaves possible, and off those of earlier repairs. */
export function repair(options: RepairOptions): Promise<LayoutResult> {
  return entryPoint(options, ['layout', 'diagnosis'], (): LayoutResult => {
    const { layoutPath = 'layout.json', diagnosisPath = 'diagnosis.json' } = options;
    const hasPage = wantsPage(options);
    const {
      layout,
      module,
      faults: earlier,
    } = readPlaced(Json.parse(sourceFile(layoutPath, options.layout)));
    const diagnosis = Json.parse(sourceFile(diagnosisPath, options.diagnosis));
    const [{ fabric }, about, verdict] = [layout, diagnosis.field('fabric'), diagnosis.field('verdict')];
    if (!about.optional()) fail('no-fabric', about.span, diagnosisPath, 'dftc repair');
    if (about.text() !== fingerprintOf(fabric)) fail('other-fabric', about.span, layoutPath, diagnosisPath);
    const located = readFabricFaults(diagnosis.field('candidates'), fabric);
    if (located.length === 0 && verdict.text() !== 'pass')
      fail('nothing-located', verdict.span, verdict.text());
    const faults = [
      ...new Map([...earlier, ...located].map((fault) => [JSON.stringify(fault), fault])).values(),
    ];
    options.onProgress?.('repairing');
    const outcome = repairLayout(layout, faults);
    if (!('step' in outcome))
      return failed(
        error(
          'beyond-repair',
          undefined,
          nameFaults(fabric, outcome).map(({ cell, faults: own }) => `${cell}: ${own[0]}`),
        ),
      );
    const inputs = sampleInputs(layout.design);
    const wanted = outputsOf(layout, inputs);
    if (![undefined, ...faults].every((fault) => agree(outputsOf(outcome.layout, inputs, fault), wanted)))
      throw new Error('the repair changes the function');
    const report = makeLayoutReport(outcome.layout, faults, outcome.step);
    return {
      status: 'ok',
      diagnostics: [],
      report,
      files: layoutFiles(outcome.layout, module, report, faults, hasPage),
    };
  });
}
