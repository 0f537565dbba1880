/* The recipe of a fabric: the same few settings in every tile, and its self-test where that is wanted. */

import { fail } from '../../diagnostics/diagnostic.js';
import { EditMismatch } from '../../ir/edits.js';
import type { Family } from '../../ir/family.js';
import type { Goals, Proposal, Strategy } from '../../strategies/strategy.js';
import type { SelfTestRound, TileTest } from '../model/fabric.js';
import { readFabric, readTileTest, settingAsHex } from '../model/json.js';
import { searchSettings } from './search.js';
import { designSelfTest } from './self-test.js';
import { sessionsOf } from './sessions.js';

function selfTestOf({ requested, source }: Family, goals: Goals): SelfTestRound[] | undefined {
  if (!goals.selfTest) return undefined;
  return designSelfTest(requested.fabric!, goals.onProgress) ?? fail('no-self-test', source.span);
}

function recipeOf({ requested }: Family, test: TileTest, selfTest?: SelfTestRound[]): Proposal {
  const { settings, vectors } = test;
  const { shape, tile } = requested.fabric!;
  return {
    reuse: 'tiled',
    modulus: 1,
    vectors,
    detects: 'all',
    saved: { repeats: true, fabric: shape, vectors, settings: settings.map(settingAsHex) },
    at(circuit) {
      if (circuit.fabric!.tile !== tile) throw new EditMismatch('its tiles are of another kind');
      const phases = sessionsOf(circuit.fabric!, test).map(
        (session) => ({ kind: 'session', ...session }) as const,
      );
      return { edits: [], phases, selfTest: circuit === requested ? selfTest : undefined };
    },
  };
}

export const fabricStrategy: Strategy = {
  name: 'fabric',
  summary: 'the same configurations in every tile',
  needs: 'a fabric',
  scope: 'fabric',
  honours: [],
  *propose(family, goals) {
    const selfTest = selfTestOf(family, goals);
    const test = searchSettings(family.requested.fabric!, () =>
      goals.onProgress('searching for configurations'),
    );
    yield recipeOf(family, test, selfTest);
    // Among many tiles, random vectors may leave out an address of some LUT.
    yield recipeOf(family, { ...test, vectors: 2 * test.vectors }, selfTest);
  },
  *follow(plan, family, goals) {
    const own = readFabric(plan.field('fabric'));
    if (own.tile === family.requested.fabric!.tile)
      yield recipeOf(family, readTileTest(plan, own), selfTestOf(family, goals));
  },
};
