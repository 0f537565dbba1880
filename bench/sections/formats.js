import { readFileSync } from 'node:fs';
import { compile } from '../../dist/index.js';

const FORMATS = ['stil', 'bench', 'html'];

function sizeAndTime(file) {
  const before = process.cpuUsage();
  let bytes = 0;
  for (const chunk of file.chunks()) bytes += chunk.length;
  const { user, system } = process.cpuUsage(before);
  const size = bytes < 1e6 ? `${Math.round(bytes / 1e3)} kB` : `${Math.round(bytes / 1e6)} MB`;
  return `${size}, ${((user + system) / 1e6).toFixed(2)} s`;
}

export const formats = {
  title: 'Sizes of files',
  text: "These are for `multiplier.arr`, with the processor time that one run takes to make the file's text.",
  isTimed: true,
  header: ['N', ...FORMATS.map((format) => `\`.${format}\``)],
  cases: [256, 1024],
  async *rows(N) {
    const { files } = await compile({
      source: readFileSync('examples/multiplier.arr'),
      parameters: { N },
      emit: FORMATS,
    });
    yield [
      N,
      ...FORMATS.map((format) => sizeAndTime(files.find(({ name }) => name === `multiplier.${format}`))),
    ];
  },
};
