// The script of a fabric's page. scripts/generate.js bundles it, and templates/fabric.html.hbs is its markup.
import type { FabricPageData } from '../../src/fabric/files/page-data.js';
import { byId } from '../dom.js';
import { FabricViewer } from './viewer.js';

new FabricViewer(JSON.parse(byId('data').textContent) as FabricPageData).start();
