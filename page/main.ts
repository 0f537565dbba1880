// The script of NAME.html. scripts/generate.js bundles it, and templates/report.html.hbs is its markup.
import type { PageData } from '../src/backends/html/page-data.js';
import { Circuit } from './circuit.js';
import { byId } from './dom.js';
import { withElementOpened } from './elements.js';
import { Viewer } from './viewer.js';

new Viewer(new Circuit(withElementOpened(JSON.parse(byId('data').textContent) as PageData))).start();
