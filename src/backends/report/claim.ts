import { formatValues } from '../../support/text.js';
import type { Report } from './report.js';

/** The sizes that a report's claim covers, one phrase for each ground. */
export function describeClaim({ simulated, proved }: Report['sizes']): string[] {
  const names = Object.keys(simulated[0]);
  const values =
    names.length === 1
      ? `${names[0]} = ${simulated.map((size) => size[names[0]]).join(', ')}`
      : simulated.map(formatValues).join('; ');
  const simulation = `simulated at ${values || 'its one size'}`;
  if (!proved) return [simulation];
  const { parameter, from, modulus, residue } = proved;
  const which = modulus > 1 ? ` with ${parameter} mod ${modulus} = ${residue}` : '';
  return [simulation, `proved for every ${parameter} from ${from} up${which}`];
}
