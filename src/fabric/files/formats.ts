/* The formats that a fabric has in its own way. */

import { type Formats, reportFile } from '../../backends/formats.js';
import { NETLIST_ENDING, NETLIST_FORMAT_VERSION } from '../../backends/netlist/write.js';
import { type Backend, batched, type Build, type OutputFile, textFile } from '../../backends/output.js';
import { planFile } from '../../backends/plan/write.js';
import { formatJson, titleOf } from '../../backends/report/report.js';
import { packNumbers } from '../../ir/json.js';
import { memoized } from '../../support/collections.js';
import { sessionsIn } from '../../verify/phases.js';
import { type Configuration, padCount, type Session } from '../model/fabric.js';
import { bitstreamText, fabricVectorText, withResponses } from './files.js';
import { fabricPage } from './page.js';
import { fabricTestbench, fabricVerilog } from './verilog.js';

function selfTestSessions({ design: { test } }: Build): Session[] {
  return (test.selfTest ?? []).flatMap(({ sessions }) => sessions);
}

function everyConfiguration(build: Build): Configuration[] {
  return [...sessionsIn(build.design.test.phases), ...selfTestSessions(build)].map(
    (each) => each.configuration,
  );
}

const checkedTest = memoized(({ source, design }: Build) =>
  sessionsIn(design.test.phases).map((session) => withResponses(source.fabric!, session)),
);

function testbench(build: Build, isSelfTest: boolean): OutputFile {
  const [{ module }, fabric, title] = [build.names, build.source.fabric!, titleOf(build.report)];
  const bench = module + (isSelfTest ? '_bist_tb' : '_tb');
  return textFile(`${bench}.v`, () => {
    const everyPad = '1'.repeat(padCount(fabric));
    if (!isSelfTest) return fabricTestbench(fabric, { module, bench, title }, checkedTest(build), everyPad);
    const sessions = selfTestSessions(build).map((session) => withResponses(fabric, session));
    const heading = { module, bench, title: `the self-test of ${title}` };
    return fabricTestbench(fabric, heading, sessions, everyPad, build.report.configurations);
  });
}

const fabricFiles: Backend = (build) => {
  const [{ module }, fabric, title] = [build.names, build.source.fabric!, titleOf(build.report)];
  return [
    textFile(`${module}.v`, () => fabricVerilog(fabric, module, title)),
    testbench(build, false),
    { name: `${module}.bit`, chunks: () => bitstreamText(fabric, title, everyConfiguration(build)) },
    { name: `${module}.vec`, chunks: () => batched(fabricVectorText(fabric, title, checkedTest(build))) },
  ];
};

const fabricNetlistFile: Backend = ({ design: { recipe, test }, report }) => {
  const { top, parameters, faultModel, module } = report;
  const { fabric, vectors, settings } = recipe.saved!;
  const selfTest = (test.selfTest ?? []).map(({ blocks, comparators, sessions }) => ({
    blocks: packNumbers(blocks),
    comparators: packNumbers(comparators),
    configurations: sessions.length,
  }));
  const content = { top, parameters, faultModel, fabric, vectors, settings, module, selfTest };
  return [
    textFile(module + NETLIST_ENDING, () =>
      formatJson({ formatVersion: NETLIST_FORMAT_VERSION, ...content }),
    ),
  ];
};

const fabricHtml: Backend = (build) => {
  const { source, names, report } = build;
  const drawn = everyConfiguration(build).map((configuration, at) => ({
    caption: `Configuration ${at + 1}${at < report.configurations! ? '' : ', of the self-test'}`,
    configuration,
  }));
  return [fabricPage(source.fabric!, `${names.module}.html`, titleOf(report), drawn, [], report)];
};

export const FABRIC_FORMATS: Formats = {
  standard: [fabricFiles, reportFile, planFile, fabricNetlistFile],
  selfTest: (build) => [testbench(build, true)],
  extra: { html: fabricHtml },
};
