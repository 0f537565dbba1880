// Runs before any test, so that none can pass on a stale build.
export default async function setup() {
  await import('../../scripts/prepare.js');
}
