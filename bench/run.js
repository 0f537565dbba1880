// Prints a table of docs/results.md, and leaves the page alone: npm run bench -- SECTION [TEXT]. TEXT chooses rows.
import { sectionNamed } from './sections/list.js';
import { linesOf } from './tables.js';

const [name, text = ''] = process.argv.slice(2);
for await (const line of linesOf(sectionNamed(name), (each) => String(each).includes(text)))
  console.log(line);
