import type { Backend } from '../output.js';
import { formatJson } from './report.js';

export const reportFile: Backend = ({ names, report }) => [
  { name: `${names.module}.report.json`, chunks: () => [formatJson(report)] },
];
