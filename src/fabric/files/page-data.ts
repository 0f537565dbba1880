import type { Packed } from '../../backends/html/packing.js';
import type { FabricShape } from '../model/fabric.js';

/** What the script of a fabric's page is given. It builds the tile itself from the shape. */
export interface FabricPageData {
  readonly shape: FabricShape;
  /** Each distinct setting once, as its line of the bitstream. */
  readonly settings: readonly string[];
  /** For each picture, the setting of each tile. */
  readonly configurations: readonly Packed[];
}
