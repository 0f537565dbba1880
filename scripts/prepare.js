// Builds unless the build is newer than every source. npm runs this twice on an install from git, and Vitest before any test.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { execaSync } from 'execa';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// A folder changes when a file leaves it.
const sources = ['src', 'grammar', 'templates', 'page', 'examples', 'scripts'].flatMap((folder) =>
  ['', ...readdirSync(folder, { recursive: true })].map((path) => join(folder, path)),
);

if ([...sources, 'tsconfig.json'].some((path) => changedAt(path) > changedAt('dist/cli/main.js.map')))
  execaSync('npm', ['run', 'build:unchecked'], { stdio: 'inherit' });
