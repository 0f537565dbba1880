import { titleOf } from '../backends/report/report.js';
import type { Result, Status } from '../commands/input.js';
import { renderDiagnostic } from '../diagnostics/render.js';
import { formatCount } from '../support/text.js';

const MAX_LINES_SHOWN = 12;
const QUIET_MILLISECONDS = 1000;
const LOG_MILLISECONDS = 5000;
const CLEAR_LINE = '\r\x1b[K';

export const EXIT_STATUS = { ok: 0, invalid: 1, failed: 2, bug: 70 } satisfies Record<Status | 'bug', number>;

let progressLine = '';

let nextLogged = LOG_MILLISECONDS;

/** Keeps one line of a terminal up to date after a second. A log gets a new line now and then. */
export function showProgress(activity: string): void {
  const elapsed = performance.now();
  const line = `dftc: ${activity} (${Math.floor(elapsed / 1000)} s)`;
  if (!process.stderr.isTTY) {
    if (elapsed < nextLogged) return;
    nextLogged = elapsed + Math.max(LOG_MILLISECONDS, elapsed / 10);
    return void process.stderr.write(`${line}\n`);
  }
  if (elapsed < QUIET_MILLISECONDS || line === progressLine) return;
  progressLine = line;
  process.stderr.write(CLEAR_LINE + line);
}

function clearProgress(): void {
  if (progressLine) process.stderr.write(CLEAR_LINE);
  progressLine = '';
}

export function print(text: string): void {
  clearProgress();
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function printError(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

/** Prints the diagnostics of a command and sets its exit status. */
export function finish({ status, diagnostics }: Pick<Result<object>, 'status' | 'diagnostics'>): void {
  clearProgress();
  for (const diagnostic of diagnostics) printError(renderDiagnostic(diagnostic));
  process.exitCode = EXIT_STATUS[status];
}

/** Lines of `label  text`. A row with several texts continues under the first. */
export function labelled(rows: readonly (readonly [label: string, ...texts: string[]])[]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows
    .flatMap(([label, ...texts]) =>
      texts.map((text, at) => `  ${(at === 0 ? label : '').padEnd(width)}  ${text}`),
    )
    .join('\n');
}

/** Labelled lines under the name, size and fault model of an array. */
export function headed(subject: Parameters<typeof titleOf>[0], rows: Parameters<typeof labelled>[0]): string {
  const body = labelled(rows.filter((row) => row.length > 1));
  return `${titleOf(subject)}\n${body}`;
}

/** Pads the texts of each row so that they stand in columns. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((text, at) => Math.max(most[at] ?? 0, text.length)),
    [],
  );
  return rows.map((row) =>
    row
      .flatMap((text, at) => (widths[at] > 0 ? text.padEnd(widths[at]) : []))
      .join('  ')
      .trimEnd(),
  );
}

/** As much of a list of `count` lines as a summary has room for. */
export function firstLines(lines: readonly string[], count = lines.length): string[] {
  const shown = lines.slice(0, MAX_LINES_SHOWN);
  return count > shown.length
    ? [...shown, `and ${formatCount(count - shown.length)} more; see --json`]
    : shown;
}
