#!/usr/bin/env bash
# Rebuilds tides.rec. Needs gcc for x86-64 Linux, a built dist/, and a kernel.core_pattern that writes to the current folder.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

# The recording holds the program's path, so the folder has a fixed name.
mkdir /tmp/tides
trap 'rm -rf /tmp/tides' EXIT
cd /tmp/tides
mkdir plugins
gcc -shared -fPIC -o plugins/libgauge.so "$here/gauge.c"
gcc -s -Wl,-rpath,'$ORIGIN/plugins' -o tides "$here/tides.c"
(ulimit -c unlimited && exec env -i TIDE_UNITS=feet LD_LIBRARY_PATH=/usr/local/lib ./tides) || true
node "$here/record.js" core* "$here/tides.rec"
