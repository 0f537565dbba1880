/*
 * What became of errors that were on their way on several nets at once. In a regular circuit under a repeating test, an error
 * soon takes the very shape that a later cell's error had there, so its walk need go no further.
 */

import { IntList } from '../support/int-list.js';
import { TupleIds } from '../support/tuple-ids.js';
import { MAX_FRONT_ENTRIES, MAX_FRONT_NETS } from './budget.js';

export class Fronts {
  /** The caller puts a front here: the next net of the walk, and then each wrong net that has yet to act, with its lanes. */
  readonly front = new Int32Array(1 + 2 * MAX_FRONT_NETS);
  private ids = new TupleIds();
  private entries = 0;
  /** By front, the lanes that showed. */
  private readonly outcomes = new IntList();
  /** For each new front of the current walk, its lanes. */
  private readonly passed = new IntList();

  /** The lanes in which the front shows, if that is known. Otherwise `settle` will say. */
  outcomeOf(length: number, lanes: number): number | undefined {
    const id = this.ids.idOf(this.front, length);
    if (id < this.outcomes.length) return this.outcomes.data[id];
    this.entries += length;
    this.passed.push(lanes);
    return undefined;
  }

  /** Ends a walk, which must have followed every lane to its end. */
  settle(shown: number): void {
    const { passed, outcomes } = this;
    for (let at = 0; at < passed.length; at++) outcomes.push(passed.data[at] & shown);
    passed.length = 0;
    if (this.entries > MAX_FRONT_ENTRIES) [this.ids, this.entries, outcomes.length] = [new TupleIds(), 0, 0];
  }
}
