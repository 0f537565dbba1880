import { locationOf } from './diagnostics/source.js';
import { entryPoint, loadSource, type Result, type SourceOptions } from './input.js';
import { portsOf } from './frontends/arr/ast.js';

export type ParseOptions = Pick<SourceOptions, 'source' | 'path' | 'readFile'>;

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

/** Reads a file and its imports, checks their syntax and cells, and lists what they define. Builds no array. */
export function parse(options: ParseOptions): Promise<ParseResult> {
  return entryPoint(options, ['source'], (): ParseResult => {
    const { main, cells, arrays } = loadSource(options);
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
      top: main.arrays.at(-1)?.name.text,
    };
  });
}
