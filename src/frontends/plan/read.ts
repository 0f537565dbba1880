import { Json } from '../../diagnostics/json.js';
import type { SourceFile } from '../../diagnostics/source.js';
import { FAULT_MODELS, type FaultModelName } from '../../faults/models.js';
import { ARCHITECTURES } from '../../ir/architecture.js';
import { nameIn } from '../../ir/json.js';
import { LOWERING, type Lowering } from '../../ir/structure.js';
import { PLAN_FORMAT_VERSION, type StoredPlan } from '../../search/plans.js';

export function readPlan(file: SourceFile): StoredPlan {
  return planIn(Json.parse(file), file.path);
}

/** Reads what every plan has. docs/reference/json.md describes the fields. */
export function planIn(content: Json, path: string): StoredPlan {
  content.expectVersion(PLAN_FORMAT_VERSION);
  const [chosen, pins] = ['architectures', 'scanPins'].map((name) => content.field(name).optional());
  return {
    path,
    strategy: content.field('strategy').optional()?.text(),
    parameters: content.field('parameters').integers(),
    faultModel: content
      .field('faultModel')
      .oneOf([...(Object.keys(FAULT_MODELS) as FaultModelName[]), 'fabric']),
    testReset: content.field('testReset').optional()?.boolean() ?? false,
    testPorts: content.field('testPorts').optional()?.items(1, 2).map(nameIn),
    dropsIn: content.field('dropsIn').optional()?.boolean() ?? false,
    scanPins:
      pins &&
      Object.fromEntries(
        pins.keys().map((name) => [
          name,
          pins
            .field(name)
            .items()
            .map((pin) => pin.text()),
        ]),
      ),
    parities: content.field('parities').optional()?.integer(1),
    lowering: (content.field('lowering').optional()?.integer(1, LOWERING) ?? 1) as Lowering,
    architectures: Object.fromEntries(
      (chosen?.keys() ?? []).map((site) => [site, chosen!.field(site).oneOf(ARCHITECTURES)]),
    ),
    content,
  };
}
