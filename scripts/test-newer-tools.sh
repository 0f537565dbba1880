#!/usr/bin/env bash
# Runs the tests that need newer tools than Debian's. Run it on Node 20, with a folder that holds Node 22, Icarus 13 and a Yosys with read_slang.
set -euo pipefail
tools=$(cd "${1:?give the folder that holds node, iverilog and yosys}" && pwd)
cd "$(dirname "$0")/.."

# Otherwise another program on the PATH would stand in, and the run would show nothing.
require() {
  [[ $("${@:2}" 2>&1) =~ $1 ]] || { echo "Expected '$1' from: ${*:2}" >&2 && exit 1; }
}
require '^v20\.' node -v
require '^v2[2-9]\.' "$tools/node" -v
require 'version 13\.' "$tools/iverilog" -V

# The two runs share one build.
node scripts/prepare.js
# The slang of an installed Yosys, which comes after Debian's on the PATH.
PATH="$PATH:$tools" npx vitest run test/slang &
installed=$!
# The slang that dftc carries, and the testbenches in Icarus 13.
PATH="$tools:$PATH" npx vitest run test/slang test/frontends/verilog/readers.test.ts test/backends/testbench.test.ts
wait "$installed"
