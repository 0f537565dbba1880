import { plural } from '../support/text.js';

/** Told of each step of a long search, and of the faults that still lack a test where that is what it is after. */
export type OnStep = (faultsLeft?: number) => void;

export function stepsOf(onProgress: (activity: string) => void, activity: string): OnStep {
  return (left) => onProgress(left === undefined ? activity : `${activity}, ${plural(left, 'fault')} left`);
}
