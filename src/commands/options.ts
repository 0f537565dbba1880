/* The library may be called from plain JavaScript, so the type of each option is checked. */

import { inspect } from 'node:util';
import { fail, mapAll } from '../diagnostics/diagnostic.js';

type Check = readonly [expected: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === 'string';

const TEXT: Check = ['a string', isText];
const CONTENT: Check = [
  "the file's content, as a string or bytes",
  (value) => isText(value) || value instanceof Uint8Array,
];
const FLAG: Check = ['true or false', (value) => typeof value === 'boolean' || value === 0 || value === 1];
const NUMBER: Check = ['a number', (value) => typeof value === 'number'];
const FUNCTION: Check = ['a function', (value) => typeof value === 'function'];
const TEXTS: Check = ['a list of strings', (value) => Array.isArray(value) && value.every(isText)];
const VALUES: Check = [
  'an object such as { N: 16 }',
  (value) => Object.prototype.toString.call(value) === '[object Object]',
];

const oneOrMore = ([expected, holds]: Check): Check => [
  `${expected}, or a list of such`,
  (value) => [value].flat().length > 0 && [value].flat().every(holds),
];

const SOURCES: Check = [
  'a list of { path, source }',
  (value) =>
    Array.isArray(value) &&
    value.every((each?: Record<string, unknown>) => isText(each?.path) && CONTENT[1](each?.source)),
];

const CHECKS = new Map<string, Check>([
  ...['source', 'netlist', 'plan', 'vectors', 'responses', 'extend', 'fabric', 'layout', 'diagnosis'].map(
    (name) => [name, CONTENT] as const,
  ),
  ...[
    'path',
    'netlistPath',
    'planPath',
    'vectorsPath',
    'responsesPath',
    'extendPath',
    'fabricPath',
    'layoutPath',
    'diagnosisPath',
  ].map((name) => [name, TEXT] as const),
  ...['top', 'name', 'folder', 'faultModel', 'dft', 'optimize'].map((name) => [name, TEXT] as const),
  ...['strict', 'locate', 'testReset', 'bist', 'flatten'].map((name) => [name, FLAG] as const),
  ...['maxTestInputs', 'maxTestOutputs', 'period'].map((name) => [name, NUMBER] as const),
  ...['readFile', 'onProgress'].map((name) => [name, FUNCTION] as const),
  ...['emit', 'testPorts', 'faults', 'includeDirs', 'ensure', 'assume'].map((name) => [name, TEXTS] as const),
  ['liberty', oneOrMore(CONTENT)],
  ['libertyPath', oneOrMore(TEXT)],
  ['parameters', VALUES],
  ['moreSources', SOURCES],
]);

/** For these, null means that the option is left out. */
const NULLABLE = ['name', 'faultModel', 'strict', 'locate', 'testReset', 'bist'];

/** What must be there; of an inner list, any one. */
export type RequiredOptions = readonly (string | readonly string[])[];
export function checkOptions(options: unknown, required: RequiredOptions): void {
  const reject = (name: string, value: unknown, expected: string): never =>
    fail(
      'bad-option',
      undefined,
      name,
      inspect(value, { depth: 0, maxStringLength: 40, maxArrayLength: 4 }).replace(/^'|'$/g, ''),
      expected,
    );
  if (typeof options !== 'object' || options === null) reject('the options', options, 'an object');
  const given = options as Record<string, unknown>;
  mapAll(CHECKS, ([name, check]) => {
    const value = given[name];
    const isLeftOut = value === undefined || (value === null && NULLABLE.includes(name));
    if (!isLeftOut && !check[1](value)) reject(name, value, check[0]);
  });
  for (const names of required.map((each) => [each].flat()))
    if (names.every((name) => given[name] === undefined)) reject(names.join(' or '), undefined, CONTENT[0]);
}
