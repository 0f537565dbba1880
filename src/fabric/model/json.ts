/* Fabrics and their settings as they stand in files. */

import { createHash } from 'node:crypto';
import type { Json } from '../../diagnostics/json.js';
import { range } from '../../support/collections.js';
import {
  conflictIn,
  Fabric,
  type FabricShape,
  type Setting,
  SHAPE_LIMITS,
  type Tile,
  type TileTest,
} from './fabric.js';

export const MAX_TEST = { vectors: 1 << 12, settings: 500 };

/** Highest bit first, as `$readmemh` takes it. */
export function settingAsHex(setting: Setting): string {
  return range(Math.ceil(setting.length / 4))
    .map((digit) =>
      setting
        .subarray(4 * digit, 4 * digit + 4)
        .reduceRight((value, bit) => 2 * value + bit, 0)
        .toString(16),
    )
    .reverse()
    .join('');
}

function readSetting(json: Json, { bits }: Tile): Setting {
  const digits = Math.ceil(bits / 4);
  const text = json.text(new RegExp(`^[0-9a-f]{${digits}}$`), `${digits} hexadecimal digits`);
  return new Uint8Array(bits).map((_, bit) => (parseInt(text[digits - 1 - (bit >> 2)], 16) >> (bit & 3)) & 1);
}

export function readTileTest(root: Json, { tile }: Fabric): TileTest {
  return {
    vectors: root.field('vectors').integer(1, MAX_TEST.vectors),
    settings: root
      .field('settings')
      .items(1, MAX_TEST.settings)
      .map((each) => readSetting(each, tile)),
  };
}

export function readFabric(json: Json): Fabric {
  const entries = Object.entries(SHAPE_LIMITS).map(([key, [least, most]]) => [
    key,
    json.field(key).integer(least, most),
  ]);
  const shape = Object.fromEntries(entries) as FabricShape;
  const [key, expected] = conflictIn(shape) ?? [];
  return key ? json.field(key).reject(expected!) : new Fabric(shape);
}

/** The same for two fabrics just where a bitstream for one serves the other. */
export function fingerprintOf({ shape }: Fabric): string {
  const values = (Object.keys(SHAPE_LIMITS) as (keyof FabricShape)[]).map((key) => shape[key]);
  return createHash('sha256').update(values.join()).digest('hex').slice(0, 16);
}
