/** What has been spent so far. It counts steps and never time, so every machine gives the same figures. */
export const work = { solverCalls: 0, cellsSimulated: 0 };

export type Work = Readonly<typeof work>;

export function workSince({ solverCalls, cellsSimulated }: Work): Work {
  return {
    solverCalls: work.solverCalls - solverCalls,
    cellsSimulated: work.cellsSimulated - cellsSimulated,
  };
}
