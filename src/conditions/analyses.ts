import { isClocked } from '../ir/register.js';
import type { Analysis, Answers, Subject } from './analysis.js';
import { balanceTest } from './balance.js';
import { analyseClocked } from './clocked/analysis.js';
import { flowTableProcedure } from './flow-table.js';
import { constantTestSearch, delayTestSearch } from './search.js';
import { treeConditions } from './tree/analysis.js';
import { faultProofs } from './untestable.js';

/** The most exact first. A check for another kind of array is one more entry. */
const ANALYSES: readonly Analysis[] = [flowTableProcedure, faultProofs, treeConditions, balanceTest];

function answersOf(subject: Subject, analyses: readonly Analysis[]): Answers {
  return analyses.reduce<Answers>(
    (known, analysis) => {
      const { findings = [], grounds = [], ...answers } = analysis(subject, known) ?? {};
      return {
        structure: known.structure ?? answers.structure,
        untestable: known.untestable ?? answers.untestable,
        growth: known.growth ?? answers.growth,
        constantTest: answers.constantTest,
        findings: [...known.findings, ...findings],
        grounds: [...known.grounds, ...grounds],
      };
    },
    { findings: [], grounds: [] },
  );
}

export function analyse(subject: Subject): Answers {
  if (subject.model.captures) return answersOf(subject, [delayTestSearch]);
  return isClocked(subject.family.requested.netlist)
    ? analyseClocked(subject, (wires) => answersOf(wires, ANALYSES))
    : answersOf(subject, [...ANALYSES, constantTestSearch]);
}
