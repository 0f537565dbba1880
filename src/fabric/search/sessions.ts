import { emptyVectors } from '../../ir/vectors.js';
import { seededRandom } from '../../support/numbers.js';
import { flushOf } from '../../verify/phases.js';
import { type Fabric, padCount, type Session, type TileTest } from '../model/fabric.js';

/** Plans rest on these very values. */
export function sessionsOf(fabric: Fabric, { settings, vectors }: TileTest): Session[] {
  return settings.map((setting, at) => {
    const lines = emptyVectors(vectors + flushOf(fabric, setting), padCount(fabric));
    const random = seededRandom(1000 + at);
    return {
      configuration: fabric.uniformly(setting),
      lines: { ...lines, blocks: lines.blocks.map((block) => block.map(random)) },
    };
  });
}
