/* The library may be called from plain JavaScript, so the type of each option is checked. */

import * as v from 'valibot';
import { inspect } from 'node:util';
import { fail, mapAll } from '../diagnostics/diagnostic.js';

const content = v.union([v.string(), v.instance(Uint8Array)]);
const record = v.custom((value) => Object.prototype.toString.call(value) === '[object Object]');
const oneOrMore = (item: v.GenericSchema): v.GenericSchema =>
  v.union([item, v.pipe(v.array(item), v.nonEmpty())]);

const CONTENT = "the file's content, as a string or bytes";

/** Each has its name in a further option, such as `planPath`. */
const FILES = ['netlist', 'plan', 'vectors', 'responses', 'extend', 'fabric', 'layout', 'diagnosis'];

const CHECKS: readonly [names: string[], expected: string, schema: v.GenericSchema][] = [
  [['source', ...FILES], CONTENT, content],
  [['path', ...FILES.map((name) => `${name}Path`)], 'a string', v.string()],
  [
    [
      'top',
      'name',
      'folder',
      'faultModel',
      'dft',
      'optimize',
      'architecture',
      'strategy',
      'effort',
      'idcode',
    ],
    'a string',
    v.string(),
  ],
  [
    ['strict', 'locate', 'testReset', 'bist', 'flatten', 'explain', 'jtag'],
    'true or false',
    v.union([v.boolean(), v.picklist([0, 1])]),
  ],
  [
    ['maxTestInputs', 'maxTestOutputs', 'period', 'settle', 'scanChains'],
    'a number',
    v.union([v.number(), v.nan()]),
  ],
  [['readFile', 'onProgress', 'runYosys'], 'a function', v.function()],
  [
    [
      'emit',
      'testPorts',
      'faults',
      'includeDirs',
      'ensure',
      'assume',
      'block',
      'skip',
      'scanEnable',
      'scanIn',
      'scanOut',
    ],
    'a list of strings',
    v.array(v.string()),
  ],
  [['liberty'], `${CONTENT}, or a list of such`, oneOrMore(content)],
  [['libertyPath'], 'a string, or a list of such', oneOrMore(v.string())],
  [['parameters'], 'an object such as { N: 16 }', record],
  [
    ['defines'],
    "an object such as { WIDTH: 16, MODE: 'fast' }",
    v.intersect([record, v.record(v.string(), v.union([v.string(), v.pipe(v.number(), v.finite())]))]),
  ],
  [['moreSources'], 'a list of { path, source }', v.array(v.object({ path: v.string(), source: content }))],
];

/** For these, null means that the option is left out. */
const NULLABLE = ['name', 'faultModel', 'strict', 'locate', 'testReset', 'bist', 'explain'];

function reject(name: string, value: unknown, expected: string): never {
  const shown = inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4 });
  return fail('bad-option', undefined, name, shown.replace(/^'|'$/g, ''), expected);
}

/** What must be there; of an inner list, any one. */
export type RequiredOptions = readonly (string | readonly string[])[];

export function checkOptions(options: unknown, required: RequiredOptions): void {
  if (typeof options !== 'object' || options === null) reject('the options', options, 'an object');
  const given = options as Record<string, unknown>;
  mapAll(CHECKS, ([names, expected, schema]) =>
    mapAll(names, (name) => {
      const orLeftOut = NULLABLE.includes(name) ? v.nullish(schema) : v.optional(schema);
      if (!v.is(orLeftOut, given[name])) reject(name, given[name], expected);
    }),
  );
  for (const names of required.map((each) => [each].flat()))
    if (names.every((name) => given[name] === undefined)) reject(names.join(' or '), undefined, CONTENT);
}
