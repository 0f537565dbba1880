import { HARDWARE_KINDS, type Hardware, type PinnedPlan } from '../../strategies/periodic/plan.js';
import { fail } from '../../diagnostics/diagnostic.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { FAULT_MODELS, type FaultModelName } from '../../faults/models.js';
import { Json } from '../../diagnostics/json.js';
import { PLAN_FORMAT_VERSION } from '../../backends/plan/write.js';

const MAX_VECTORS = 4096;
const LONGEST_PERIOD = 64;

function readHardware(json: Json, pins: number): Hardware {
  const kind = json.field('kind').oneOf(HARDWARE_KINDS);
  const except = json.field('except').optional()?.items();
  return {
    kind,
    at: json.field('at').text(),
    ...((kind === 'drive' || kind === 'xor') && { pin: json.field('pin').integer(0, pins - 1) }),
    ...(except && { except: except.map((key) => key.text()) }),
  };
}

export function readPlan(file: SourceFile): PinnedPlan {
  const root = Json.parse(file);
  root.expectVersion(PLAN_FORMAT_VERSION);
  if (!root.field('repeats').boolean())
    fail('plan-misfit', root.field('repeats').span, file.path, 'its design has a test for one size only');
  const vectors = root.field('vectors').integer(1, MAX_VECTORS);
  const wave = (json: Json): string =>
    json.text(new RegExp(`^[01]{${vectors}}$`), `${vectors} binary digits`);
  const testPins = root.field('testPins').items().map(wave);
  const inputs = root.field('inputs');
  return {
    path: file.path,
    parameters: root.field('parameters').integers(),
    faultModel: root.field('faultModel').oneOf(Object.keys(FAULT_MODELS) as FaultModelName[]),
    plan: {
      period: root.field('period').integer(1, LONGEST_PERIOD),
      vectors,
      netsSearched: root.field('netsSearched').integer(0),
      hardware: root
        .field('hardware')
        .items()
        .map((each) => readHardware(each, testPins.length)),
      testPins,
      inputs: new Map(inputs.keys().map((key) => [key, wave(inputs.field(key))])),
    },
  };
}
