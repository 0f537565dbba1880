import { memoized } from '../../support/collections.js';
import type { Bit, YosysModule } from './yosys.js';

/** The highest number that a net of the module has. */
export const lastBitOf = memoized(({ ports, netnames, cells }: YosysModule): number => {
  let most = 1;
  const see = (bits: readonly Bit[]): void => {
    for (const bit of bits) if (typeof bit === 'number' && bit > most) most = bit;
  };
  for (const nets of [ports, netnames]) for (const { bits } of Object.values(nets)) see(bits);
  for (const { connections } of Object.values(cells)) Object.values(connections).forEach(see);
  return most;
});
