import { dirname, resolve } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The folders of src/, lowest first. A folder imports only from those before it. A fabric has a part in several layers. */
const LAYERS =
  `support diagnostics fabric/model ir faults fabric/faults sim sat analysis atpg fabric/simulation
  fabric/place-and-route verify search/rule strategies fabric/search search conditions backends frontends fabric/files techmap chip commands cli`.split(
    /\s+/,
  );

const layerOf = (path) => LAYERS.findIndex((layer) => path.replaceAll('\\', '/').includes(`/src/${layer}/`));

/** The IR names a fabric, and a fabric's model is made of the IR. */
const MODEL = [LAYERS.indexOf('fabric/model'), LAYERS.indexOf('ir')];

const importsPointOneWay = {
  create: ({ filename, report }) => ({
    'ImportDeclaration, ExportNamedDeclaration[source]'({ source }) {
      const [own, other] = [filename, resolve(dirname(filename), source.value)].map(layerOf);
      if (
        source.value.startsWith('.') &&
        own >= 0 &&
        other > own &&
        !(MODEL.includes(own) && MODEL.includes(other))
      )
        report({ node: source, message: `${LAYERS[own]}/ lies below ${LAYERS[other]}/.` });
    },
  }),
};

export default defineConfig(
  { ignores: ['dist', 'src/generated', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['src/**/*.ts', 'page/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-console': 'error',
    },
  },
  { files: ['page/**', 'test/backends/html.test.ts'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**'],
    plugins: { dftc: { rules: { layers: importsPointOneWay } } },
    rules: { 'dftc/layers': 'error' },
  },
  {
    files: ['src/**'],
    // Yosys's own program is the one file that the library reads.
    ignores: ['src/cli/**', 'src/frontends/verilog/yosys.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: '^node:fs' }] }] },
  },
);
