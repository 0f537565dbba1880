import { execaSync } from 'execa';
import { chromium } from 'playwright-core';

/** The Chromium on the PATH, or the one in $CHROMIUM, kept off the network. */
export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM ?? execaSync('sh', ['-c', 'command -v chromium']).stdout,
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND',
    ],
  });
