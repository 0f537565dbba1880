import { locationOf } from '../diagnostics/source.js';
import { portsOf } from '../frontends/arr/ast.js';
import { topFabric } from '../frontends/arr/fabric.js';
import { languageOf } from '../frontends/language.js';
import { realPorts } from '../ir/netlist.js';
import { entryPoint, loadArray, loadSource, type Result, type SourceOptions } from './input.js';

export type ParseOptions = Pick<
  SourceOptions,
  'source' | 'path' | 'readFile' | 'moreSources' | 'includeDirs' | 'defines' | 'runYosys' | 'top'
>;

export interface ParsedCell {
  readonly name: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
}

export interface ParsedArray {
  readonly name: string;
  readonly location: string;
  readonly parameters: readonly string[];
  readonly ports: readonly {
    readonly name: string;
    readonly direction: 'input' | 'output';
    readonly test: boolean;
  }[];
}

export type ParseResult = Result<{
  readonly cells: readonly ParsedCell[];
  readonly arrays: readonly ParsedArray[];
  /** The array that is built by default; a file of cells has none. */
  readonly top: string | undefined;
}>;

/** Other languages have no cells until their top is built, so that is all that is listed. */
function parseByBuilding(options: ParseOptions): ParseResult {
  const { requested, source } = loadArray(options);
  const { name, types } = requested.netlist;
  const top = {
    name,
    location: locationOf(source.span),
    parameters: Object.keys(requested.parameters),
    ports: realPorts(requested.netlist).map((port) => ({
      name: port.name,
      direction: port.direction,
      test: port.test,
    })),
  };
  const cells = types.map((type) => ({ name: type.name, inputs: type.inputs, outputs: type.outputs }));
  return { status: 'ok', diagnostics: [], cells, arrays: [top], top: name };
}

/** Reads a file and its imports, checks their syntax and cells, and lists what they define. Builds no `.arr` array. */
export function parse(options: ParseOptions): Promise<ParseResult> {
  return entryPoint(options, ['source'], (): ParseResult => {
    if (languageOf(options.path, options.source) !== 'arr') return parseByBuilding(options);
    const program = loadSource(options);
    const { main, cells, arrays } = program;
    return {
      status: 'ok',
      diagnostics: [],
      cells: [...cells.values()].map(({ name, inputs, outputs }) => ({ name, inputs, outputs })),
      arrays: [...arrays.values()].map((array) => ({
        name: array.name.text,
        location: locationOf(array.name.span),
        parameters: array.parameters.map(({ name }) => name.text),
        ports: portsOf(array).map(({ name, role, test }) => ({
          name: name.text,
          direction: role === 'input' ? role : 'output',
          test,
        })),
      })),
      top: (topFabric(program) ?? main.arrays.at(-1))?.name.text,
    };
  });
}
