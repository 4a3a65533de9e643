#!/usr/bin/env bash
# Rebuilds the sample program. Needs gcc for x86-64 Linux.
set -euo pipefail
cd "$(dirname "$0")"

gcc -g -O0 -Wall -fPIE -pie -nostartfiles -ffile-prefix-map="$PWD"=. \
  -Wl,--build-id=sha1 -Wl,-z,noseparate-code -o weather weather.c
