#!/usr/bin/env bash
# Rebuilds the samples. Needs gcc for x86-64 Linux, Node, and a kernel.core_pattern that writes to the current folder.
set -euo pipefail
cd "$(dirname "$0")"

gcc -g -O0 -Wall -fPIE -pie -nostartfiles -ffile-prefix-map="$PWD"=. \
  -Wl,--build-id=sha1 -Wl,-z,noseparate-code -o weather weather.c
gcc -c -O0 -Wall -fPIE -fno-asynchronous-unwind-tables -o weather.o weather.c

rm -f libweather.a
ar rcsD libweather.a weather.o

node write-log.js
node write-exacct.js
node write-system-logs.js

gcc -g -Og -Wall -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -ffile-prefix-map="$PWD"=. \
  -Wl,--build-id=sha1 -Wl,-z,noseparate-code -o orders orders.c

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp orders "$scratch"
# The core is as big as the stack limit allows, and holds the environment, so both are cut down.
(cd "$scratch" && ulimit -c unlimited && ulimit -s 24 && exec env -i ./orders) || true
node trim-core.js "$scratch"/core* orders.core
