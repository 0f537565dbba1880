// Compiles FILE at size N under MODEL into FOLDER, and prints the seconds that each phase took.
import { readFileSync } from 'node:fs';
import { writeFiles } from '../../dist/cli/write-folder.js';
import { compile } from '../../dist/index.js';

const PHASES = {
  elaborate: /^elaborating/,
  function: /^(checking the function|comparing)/,
  search: /^(searching|checking other sizes)/,
  insert: /^adding/,
  simulate: /^(simulating|proving|generating)/,
  write: /^writing/,
};

const [path, N, faultModel, folder] = process.argv.slice(2);
const phases = { start: 0, ...Object.fromEntries(Object.keys(PHASES).map((name) => [name, 0])) };
let [current, since] = ['start', 0];

function onProgress(activity) {
  const now = performance.now();
  phases[current] += (now - since) / 1000;
  [current, since] = [Object.keys(PHASES).find((name) => PHASES[name].test(activity)) ?? current, now];
}

const { files } = await compile({
  source: readFileSync(path),
  parameters: { N: Number(N) },
  faultModel,
  onProgress,
});
onProgress('writing');
await writeFiles(folder, files);
onProgress('done');
console.log(JSON.stringify({ phases }));
