#!/usr/bin/env bash
# Installs all that the tests need, then builds, lints and tests.
set -euo pipefail
cd "$(dirname "$0")/.."

# Each entry is a command or file that must exist, and the Debian package that brings it.
needs=(
  iverilog:iverilog
  git:git
  ghdl:ghdl
  yosys:yosys
  verilator:verilator
  g++:g++
  make:make
  berkeley-abc:berkeley-abc
  sta:opensta
  openocd:openocd
  chromium:chromium
  /usr/share/qflow/tech/osu018/osu018_stdcells.lib:qflow-tech-osu018
  /usr/share/qflow/tech/osu035/osu035_stdcells.lib:qflow-tech-osu035
  /usr/share/qflow/tech/osu050/osu05_stdcells.lib:qflow-tech-osu050
)

# This needs none of those tools, and runs while they install.
(npm ci --ignore-scripts && npm run build) &
building=$!

missing=()
for need in "${needs[@]}"; do
  command -v "${need%:*}" >/dev/null || [ -e "${need%:*}" ] || missing+=("${need##*:}")
done
if [ ${#missing[@]} -gt 0 ]; then
  if ! command -v apt-get >/dev/null; then
    echo "Install these with your package manager, then run this again: ${missing[*]}" >&2
    exit 1
  fi
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

wait "$building"
npm run lint &
linting=$!
npx vitest run --project quick --project slow
wait "$linting"
