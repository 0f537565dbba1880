// Joins the command's modules into one file: loading them one by one takes a quarter of a second. The library stays as it is.
import { build } from 'rolldown';

const COMMAND = 'dist/cli/main.js';

await build({
  input: COMMAND,
  platform: 'node',
  external: (id, importer, isResolved) => importer !== undefined && !isResolved && !id.startsWith('.'),
  output: { file: COMMAND, format: 'esm', codeSplitting: false },
});
