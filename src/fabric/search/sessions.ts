import { emptyVectors } from '../../ir/vectors.js';
import { range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { Fabric, Session, TileTest } from '../model/fabric.js';

/** Plans rest on these very values. An error may have to pass a flip-flop in every row and column, so that takes more clocks. */
export function sessionsOf(fabric: Fabric, { settings, vectors }: TileTest): Session[] {
  const { tile, shape } = fabric;
  return settings.map((setting, at) => {
    const isRegistered = range(tile.elements).some((element) =>
      tile.selected(setting, tile.out(element)).includes(tile.flipFlop(element)),
    );
    const lines = emptyVectors(
      vectors + (isRegistered ? shape.rows + shape.columns : 0),
      fabric.nodeCount - fabric.firstPad,
    );
    const random = seededRandom(1000 + at);
    return {
      configuration: fabric.uniformly(setting),
      lines: { ...lines, blocks: lines.blocks.map((block) => block.map(random)) },
    };
  });
}
