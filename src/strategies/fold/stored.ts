/* A program as it stands in a plan. docs/reference/json.md describes the fields. */

import type { Grid, Offset } from '../../analysis/elements/grid.js';
import type { Json } from '../../diagnostics/json.js';
import { type Hardware, testPinCount } from './hardware.js';
import type { Probe, Span, Stretch } from './program.js';

export interface Program {
  readonly hardware: Hardware;
  readonly stretches: readonly Stretch[];
  /** `--locate` adds lines whose seeds lean to one value. */
  readonly leans?: boolean;
}

/** Far more than any search gives, and few enough that a damaged plan cannot ask for endless clocks. */
const MOST = { step: 64, clocks: 100_000, pins: 64, stretches: 20_000 };

export function programAsJson({ hardware, stretches }: Program): object {
  return {
    ...hardware,
    stretches: stretches.map(({ spans, lines, probe }) => ({
      spans: spans.map((span) => span.join(' ')),
      lines: lines.map((own) => own.map((line) => line.join(''))),
      probe,
    })),
  };
}

const offsetIn = (json: Json): Offset =>
  json.items(2, 2).map((each) => each.integer(0, MOST.step)) as unknown as Offset;

function probeIn(json: Json): Probe {
  return {
    start: json.field('start').integer(-MOST.clocks, MOST.clocks),
    length: json.field('length').integer(1, MOST.clocks),
    lag: offsetIn(json.field('lag')),
    watches: json
      .field('watches')
      .items()
      .map((each) => each.integer(0)),
  };
}

/** Undefined where its lines are for another element. */
export function readProgram(json: Json, { feeds }: Grid): Program | undefined {
  const colouring = json.field('colouring');
  const hardware: Hardware = {
    kind: json.field('kind').oneOf(['paths', 'scan'] as const),
    seedPins: json.field('seedPins').integer(0, MOST.pins),
    holds: json.field('holds').boolean(),
    ...(json.field('paired').optional()?.boolean() && { paired: true }),
    lag: offsetIn(json.field('lag')),
    colouring: {
      count: colouring.field('count').integer(1, MOST.pins),
      steps: offsetIn(colouring.field('steps')),
    },
  };
  const stretches = json
    .field('stretches')
    .items(1, MOST.stretches)
    .map((stretch): Stretch => {
      const lists = stretch.field('lines').items(1, hardware.colouring.count);
      const { length } = lists[0].items(1);
      return {
        spans: stretch
          .field('spans')
          .items(1)
          .map(
            (span) =>
              span
                .text(/^-?\d{1,5}( \d\d?){2}$/, 'three small numbers')
                .split(' ')
                .map(Number) as unknown as Span,
          ),
        lines: lists.map((own) =>
          own
            .items(length, length)
            .map((line) => Int32Array.from(line.text(/^[01]+$/, 'binary digits'), Number)),
        ),
        probe: stretch.field('probe').optional() && probeIn(stretch.field('probe')),
      };
    });
  const fits = stretches.every(({ lines }) =>
    lines.flat().every(({ length }) => length === feeds.length + testPinCount(hardware)),
  );
  return fits ? { hardware, stretches } : undefined;
}
