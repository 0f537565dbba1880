import { readFileSync } from 'node:fs';
import { Json } from '../../dist/diagnostics/json.js';
import { faultsOfTile } from '../../dist/fabric/faults/lines.js';
import { readPlaced } from '../../dist/fabric/files/read.js';
import { compile, place, textOf } from '../../dist/index.js';
import { blockedBy } from '../../dist/fabric/place-and-route/harm.js';
import { repairLayout } from '../../dist/fabric/place-and-route/repair.js';
import { rippedUp, routeSignals } from '../../dist/fabric/place-and-route/route.js';
import { groupBy } from '../../dist/support/collections.js';
import { seededRandom } from '../../dist/support/numbers.js';
import { reportOf } from '../tables.js';

const source = readFileSync('examples/fabric.arr');
const FAULTS = 10_000;
/** So many repairs by rerouting are timed against routing afresh. */
const TIMED = 200;

/** Table I of Harris and Tessier: elements, inputs, and their configurations for the cluster and for the routing. */
const SHAPES = [
  [4, 8, 13, 9],
  [4, 10, 14, 9],
  [6, 12, 19, 15],
  [6, 14, 20, 24],
  [6, 16, 22, 21],
  [8, 16, 28, 18],
  [8, 18, 28, 34],
  [8, 20, 28, 30],
];
/** Table 2 of Lakamraju and Tessier, in percent, without spares and with. */
const PUBLISHED = {
  nothing: [36.4, 34.6],
  'lut-inputs': [9.5, 11.2],
  elements: [0.1, 22.4],
  'cluster-pins': [3.7, 7.0],
  reroute: [48.1, 24.4],
  'route-afresh': [2.6, 0.3],
  'beyond repair': ['', ''],
};

export const fabricTest = {
  title: 'The test of a fabric',
  text: `The shapes are those of Harris and Tessier's Table I, at 4 x 4 tiles with 8 tracks and 4 pin switches. Pairs of faults are
a seeded sample of 200,000, and one is told apart if the responses differ.`,
  header: [
    'Elements, inputs',
    'Published: cluster + routing',
    'Configurations',
    'Clusters complete after',
    'Bound',
    'Routing complete after',
    'Faults, all detected',
    'Pairs told apart',
  ],
  cases: SHAPES,
  async *rows([ELEMENTS, INPUTS, cluster, routing]) {
    const { configurations, fabric, faults, cTestable } = reportOf(
      await compile({ source, parameters: { ELEMENTS, INPUTS, PIN_SWITCHES: 4 } }),
    );
    if (faults.escaped > 0 || !cTestable)
      throw new Error(`the test of ${ELEMENTS}, ${INPUTS} is not complete at every size`);
    const { completeAfter, clusterBound, pairs } = fabric;
    yield [
      `${ELEMENTS}, ${INPUTS}`,
      `${cluster} + ${routing}`,
      configurations,
      completeAfter.clusters,
      clusterBound,
      completeAfter.routing,
      faults.total,
      `${((100 * pairs.toldApart) / pairs.sampled).toFixed(3)}%`,
    ];
  },
};

/** A kind of fault is drawn first, so that the many bridges do not outweigh the rest. */
async function repairs(SPARES) {
  const ending = ({ files }, end) => textOf(files.find(({ name }) => name.endsWith(end)));
  const built = await compile({ source, parameters: { ROWS: 6, COLUMNS: 6, SPARES } });
  const placed = await place({
    source: readFileSync('examples/multiplier.arr'),
    parameters: { N: 7 },
    fabric: ending(built, '.netlist.json'),
  });
  const { layout } = readPlaced(Json.parse({ path: '', text: ending(placed, '.layout.json') }));
  const { tile, tiles } = layout.fabric;
  const byKind = [...groupBy(faultsOfTile(tile), ({ kind }) => kind).values()];
  const random = seededRandom(1);
  const drawn = (items) => items[(random() >>> 0) % items.length];
  const [counts, milliseconds] = [{}, { reroute: 0, afresh: 0 }];
  for (let count = 0; count < FAULTS; count++) {
    const fault = { ...drawn(drawn(byKind)), tile: (random() >>> 0) % tiles };
    const { step = 'beyond repair' } = repairLayout(layout, [fault]);
    counts[step] = (counts[step] ?? 0) + 1;
    for (const [way, start] of step === 'reroute' && counts[step] <= TIMED
      ? Object.entries({ reroute: layout, afresh: rippedUp(layout) })
      : []) {
      const before = performance.now();
      routeSignals(start, blockedBy(layout, [fault]));
      milliseconds[way] += performance.now() - before;
    }
  }
  return { counts, milliseconds };
}

export const fabricRepair = {
  title: 'The repair of a fabric',
  text: `Each line is the share of ${FAULTS.toLocaleString('en')} random faults that a step resolves, beside
[Lakamraju and Tessier's Table 2](internals/sources.md#fabrics). Each kind of fault is equally likely. The design is
\`multiplier.arr\` at N = 7 on 6 x 6 tiles, and the spares are one element and two inputs. The last line is timed over ${TIMED} faults.`,
  isTimed: true,
  header: ['Resolved by', 'No spares', 'published', 'Spares', 'published'],
  cases: ['multiplier'],
  async *rows() {
    const results = [await repairs(0), await repairs(1)];
    for (const [step, published] of Object.entries(PUBLISHED))
      yield [
        step,
        ...results.flatMap(({ counts }, at) => [
          `${((100 * (counts[step] ?? 0)) / FAULTS).toFixed(1)}%`,
          published[at] && `${published[at].toFixed(1)}%`,
        ]),
      ];
    yield [
      'Time to reroute, over routing afresh',
      ...results.flatMap(({ milliseconds: { reroute, afresh } }) => [(reroute / afresh).toFixed(2), '']),
    ];
  },
};
