// npm runs this on every install, and again on each `npx dftc` in a checkout, which needs no second build.
import { existsSync } from 'node:fs';
import { execaSync } from 'execa';

if (process.env.npm_command !== 'exec' || !existsSync('dist/cli/main.js'))
  execaSync('npm', ['run', 'build:unchecked'], { stdio: 'inherit' });
