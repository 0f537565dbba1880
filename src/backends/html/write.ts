import { locationOf } from '../../diagnostics/source.js';
import { page } from '../../generated/page.js';
import type { Site } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import type { Design } from '../../strategies/driver.js';
import type { Backend, Build } from '../output.js';
import { titleOf } from '../report/report.js';
import { render } from '../template.js';
import { pack } from './packing.js';
import type { PageData, PageSite } from './page-data.js';
import { tablesOf } from './tables.js';

function pageSite({ path, loops, instanceName, span, added }: Site): PageSite {
  const depth = Math.max(1, instanceName.split('.').length - (added ? 1 : 0));
  return { path, loops, depth, location: locationOf(span), added };
}

/** A user's own cell may have such a name too, so the report must list a change at its statement. */
function changedTypes({ netlist: { types, sites, typeOf, siteOf }, changes }: Design): number[] {
  const locations = new Set(changes.filter(({ kind }) => kind === 'change').map(({ location }) => location));
  const listed = sites.map(({ span }) => locations.has(locationOf(span)));
  const named = types.map(({ name }) => name.endsWith('_changed'));
  return [...new Set(typeOf.filter((type, cell) => named[type] && listed[siteOf[cell]]))];
}

function pageData({ design, names }: Build): PageData {
  const { netlist, vectors } = design;
  return {
    types: netlist.types.map(({ name, inputs, outputs, table }) => ({
      name,
      inputs,
      outputs,
      table: [...table],
    })),
    changedTypes: changedTypes(design),
    registerType: netlist.types.indexOf(REGISTER),
    sites: netlist.sites.map(pageSite),
    ports: netlist.ports.map((port) => ({ ...port, name: names.port(port), nets: pack(port.nets) })),
    typeOf: pack(netlist.typeOf),
    siteOf: pack(netlist.siteOf),
    pins: pack(netlist.pins),
    places: pack(netlist.places),
    escapes: pack(Array.from(design.escapes.undetected(), ([unit]) => unit).filter((unit) => unit >= 0)),
    vectorCount: vectors.count,
    vectorBlocks: vectors.blocks.map(pack),
  };
}

function* chunks(build: Build): Generator<string> {
  yield render('report.html', { ...tablesOf(build), title: titleOf(build.report), style: page.style });
  yield '<script id="data" type="application/json">';
  // Without a `<`, no name or path can end the element.
  yield JSON.stringify(pageData(build)).replaceAll('<', '\\u003c');
  yield `</script>\n<script>${page.script}</script>\n</body>\n</html>\n`;
}

/** One page that needs no other file and no network. Its script is in page/. */
export const htmlFile: Backend = (build) => [
  { name: `${build.names.module}.html`, chunks: () => chunks(build) },
];
