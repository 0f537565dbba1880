/* Which module of a source is the design, where the user does not say. */

import type { SourceFile } from '../../diagnostics/source.js';
import { withoutComments } from './sources.js';
import type { Modules } from './yosys.js';

export interface Declared {
  readonly name: string;
  /** Of its instances, and perhaps other words. */
  readonly uses: ReadonlySet<string>;
  /** It has no ports. */
  readonly isTestbench: boolean;
  readonly isMarkedTop?: boolean;
}

const HEAD =
  /\b(?:macro)?module\s+(?:(?:automatic|static)\s+)?\\?((?<=\\)\S+|[\w$]+)(?:\s+import\b[^;]*;)*([^;]*)/g;
const INSTANCE = /(?<![\w$]|module\s+\\?)\\?([\w$]+)(?=\s*#|\s+(?:\\\S+|[a-z_][\w$]*)\s*[([])/gi;

export function declaredInNetlist(modules: Modules): Declared[] {
  return [...modules]
    .filter(([, { attributes }]) => !attributes.blackbox)
    .map(([name, { cells, ports, attributes }]) => ({
      name,
      uses: new Set(Object.values(cells).map(({ type }) => type)),
      isTestbench: Object.keys(ports).length === 0,
      isMarkedTop: Boolean(attributes.top),
    }));
}

/** Goes by the text, since Yosys would have to elaborate each module to tell. */
export function modulesIn(files: readonly SourceFile[]): Declared[] {
  const code = files.map(({ text }) => withoutComments(text)).join('\n');
  return [...code.matchAll(HEAD)].map(({ 1: name, 2: ports, index }, at, heads) => {
    const body = code.slice(at === 0 ? 0 : index, heads[at + 1]?.index);
    return {
      name,
      uses: new Set(Array.from(body.matchAll(INSTANCE), ([, used]) => used)),
      isTestbench: !/\w/.test(ports),
    };
  });
}

const namesOf = (modules: readonly Declared[]): string[] => [...new Set(modules.map(({ name }) => name))];

/** The design, or else the modules to choose from, the likeliest first. */
export function chooseTop(modules: readonly Declared[]): string | string[] {
  const usedBy = (users: readonly Declared[]): Declared[] => {
    const used = new Set(users.flatMap(({ uses }) => [...uses]));
    return modules.filter(({ name }) => used.has(name));
  };
  const designs = modules.filter(({ isTestbench }) => !isTestbench);
  const unusedBy = (users: readonly Declared[]): Declared[] => {
    const used = new Set(usedBy(users));
    return designs.filter((module) => !used.has(module));
  };
  const marked = modules.filter(({ isMarkedTop }) => isMarkedTop);
  const roots = [marked, unusedBy(designs), modules].find(({ length }) => length > 0) ?? [];
  // Generators write their whole library of cells beside the design.
  const withInstances = roots.filter((root) => usedBy([root]).length > 0);
  return (
    [roots, withInstances, unusedBy(modules)].map(namesOf).find(({ length }) => length === 1)?.[0] ??
    namesOf([...withInstances, ...usedBy(withInstances), ...roots])
  );
}
