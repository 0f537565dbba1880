/* The formats that a fabric has in its own way. */

import type { Formats } from '../../backends/formats.js';
import { NETLIST_ENDING, NETLIST_FORMAT_VERSION } from '../../backends/netlist/write.js';
import { type Backend, batched, type Build, type OutputFile } from '../../backends/output.js';
import { planFile } from '../../backends/plan/write.js';
import { formatJson, titleOf } from '../../backends/report/report.js';
import { reportFile } from '../../backends/report/write.js';
import { packNumbers } from '../../ir/json.js';
import { memoized } from '../../support/collections.js';
import { sessionsIn } from '../../verify/phases.js';
import type { Session } from '../model/fabric.js';
import { bitstreamText, type Checked, fabricVectorText, withResponses } from './files.js';
import { fabricPage } from './page.js';
import { fabricTestbench, fabricVerilog } from './verilog.js';

function selfTestSessions({ design: { test } }: Build): Session[] {
  return (test.selfTest ?? []).flatMap(({ sessions }) => sessions);
}

function everySession(build: Build): Session[] {
  return [...sessionsIn(build.design.test.phases), ...selfTestSessions(build)];
}

function checked({ source }: Build, sessions: readonly Session[]): Checked[] {
  return sessions.map((session) => withResponses(source.fabric!, session));
}

const checkedTest = memoized((build: Build) => checked(build, sessionsIn(build.design.test.phases)));

function testbench(
  build: Build,
  ending: string,
  what: string,
  sessions: () => Checked[],
  first: number,
): OutputFile {
  const { source, names, report } = build;
  const [{ module }, fabric] = [names, source.fabric!];
  const heading = { module, bench: module + ending, title: what + titleOf(report) };
  const everyPad = '1'.repeat(fabric.nodeCount - fabric.firstPad);
  return {
    name: `${heading.bench}.v`,
    chunks: () => [fabricTestbench(fabric, heading, sessions(), everyPad, first)],
  };
}

const fabricFiles: Backend = (build) => {
  const [{ module }, fabric, title] = [build.names, build.source.fabric!, titleOf(build.report)];
  const configurations = everySession(build).map(({ configuration }) => configuration);
  return [
    { name: `${module}.v`, chunks: () => [fabricVerilog(fabric, module, title)] },
    testbench(build, '_tb', '', () => checkedTest(build), 0),
    { name: `${module}.bit`, chunks: () => bitstreamText(fabric, title, configurations) },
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
    {
      name: module + NETLIST_ENDING,
      chunks: () => [formatJson({ formatVersion: NETLIST_FORMAT_VERSION, ...content })],
    },
  ];
};

const fabricSelfTest: Backend = (build) => {
  const sessions = (): Checked[] => checked(build, selfTestSessions(build));
  return [testbench(build, '_bist_tb', 'the self-test of ', sessions, build.report.configurations!)];
};

const fabricHtml: Backend = (build) => {
  const { source, names, report } = build;
  const drawn = everySession(build).map(({ configuration }, at) => ({
    caption: `Configuration ${at + 1}${at < report.configurations! ? '' : ', of the self-test'}`,
    configuration,
  }));
  return [fabricPage(source.fabric!, `${names.module}.html`, titleOf(report), drawn, [], report)];
};

export const FABRIC_FORMATS: Formats = {
  standard: [fabricFiles, reportFile, planFile, fabricNetlistFile],
  selfTest: fabricSelfTest,
  extra: { html: fabricHtml },
};
