export { type OutputFile, textOf } from './backends/output.js';
export type { GradeReport } from './backends/report/grade-report.js';
export type { Report } from './backends/report/report.js';
export { compile, type CompileOptions, type CompileResult } from './compile.js';
export type { Diagnostic } from './diagnostics/diagnostic.js';
export { renderDiagnostic } from './diagnostics/render.js';
export { grade, type GradeOptions, type GradeResult } from './grade.js';
export type { Result, SourceOptions, Status } from './input.js';
export type { FaultModelName } from './sim/fault-models.js';
