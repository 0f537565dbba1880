// Prints the tables of docs/fabrics.md: node bench/fabrics.js [test | repair]
import { readFileSync } from 'node:fs';
import { Json } from '../dist/diagnostics/json.js';
import { faultsOfTile } from '../dist/fabric/faults/lines.js';
import { readPlaced } from '../dist/fabric/files/read.js';
import { compile, place, textOf } from '../dist/index.js';
import { blockedBy } from '../dist/fabric/place-and-route/harm.js';
import { repairLayout } from '../dist/fabric/place-and-route/repair.js';
import { rippedUp, routeSignals } from '../dist/fabric/place-and-route/route.js';
import { groupBy } from '../dist/support/collections.js';
import { seededRandom } from '../dist/support/numbers.js';
import { printHeader, printRow } from './speed/process.js';
import { reportOf } from './tables.js';

const only = process.argv[2];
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

async function tests() {
  printHeader(
    'Elements, inputs',
    'Published: cluster + routing',
    'Configurations',
    'Clusters complete after',
    'Bound',
    'Routing complete after',
    'Faults, all detected',
    'Pairs told apart',
  );
  for (const [ELEMENTS, INPUTS, cluster, routing] of SHAPES) {
    const { configurations, fabric, faults, cTestable } = reportOf(
      await compile({ source, parameters: { ELEMENTS, INPUTS, PIN_SWITCHES: 4 } }),
    );
    if (faults.escaped > 0 || !cTestable)
      throw new Error(`the test of ${ELEMENTS}, ${INPUTS} is not complete at every size`);
    const { completeAfter, clusterBound, pairs } = fabric;
    printRow(
      `${ELEMENTS}, ${INPUTS}`,
      `${cluster} + ${routing}`,
      configurations,
      completeAfter.clusters,
      clusterBound,
      completeAfter.routing,
      faults.total,
      `${((100 * pairs.toldApart) / pairs.sampled).toFixed(3)}%`,
    );
  }
}

/** A kind of fault is drawn first, so that the many bridges do not outweigh the rest. */
async function repairs(SPARES) {
  const ending = ({ files }, end) => textOf(files.find(({ name }) => name.endsWith(end)));
  const built = await compile({ source, parameters: { ROWS: 6, COLUMNS: 6, SPARES } });
  const placed = await place({
    source: readFileSync('examples/multiplier.arr'),
    parameters: { N: 7 },
    fabric: ending(built, '.netlist.json'),
  });
  console.error(reportOf(placed).elements, placed.report.segments);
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
      milliseconds[way] += (performance.now() - before) / TIMED;
    }
  }
  return { counts, milliseconds };
}

if (only !== 'repair') await tests();
if (only !== 'test') {
  const results = [await repairs(0), await repairs(1)];
  printHeader('Resolved by', 'No spares', 'published', 'Spares', 'published');
  for (const [step, published] of Object.entries(PUBLISHED))
    printRow(
      step,
      ...results.flatMap(({ counts }, at) => [
        `${((100 * (counts[step] ?? 0)) / FAULTS).toFixed(1)}%`,
        published[at] && `${published[at].toFixed(1)}%`,
      ]),
    );
  for (const { milliseconds } of results)
    console.log(
      `Rerouting takes ${milliseconds.reroute.toFixed(1)} ms, and routing afresh ${milliseconds.afresh.toFixed(1)} ms.`,
    );
}
