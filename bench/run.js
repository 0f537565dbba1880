// Prints the tables of docs/speed.md: npm run bench [-- times | scaling | phases [TEXT]]. TEXT chooses rows.
import { printPhases } from './speed/phases.js';
import { printScaling } from './speed/scaling.js';
import { printTimes } from './speed/times.js';

const [only, text = ''] = process.argv.slice(2);
for (const [name, print] of Object.entries({ times: printTimes, scaling: printScaling, phases: printPhases }))
  if (only === undefined || only === name) {
    print((title) => title.includes(text));
    console.log();
  }
