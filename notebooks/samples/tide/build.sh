#!/usr/bin/env bash
# Rebuilds two releases of a library, and a program that is read but never run. Needs gcc for x86-64 Linux.
set -euo pipefail
cd "$(dirname "$0")"

small=(-Wall -nostdlib -ffile-prefix-map="$PWD"=. -Wl,-z,noseparate-code -Wl,-z,norelro)
for release in 1 2; do
  gcc "${small[@]}" -g -shared -fPIC -DRELEASE=$release -Wl,-soname,libtide.so.1 \
    -Wl,--version-script=tide-$release.map -o libtide-$release.so tide.c
done
gcc "${small[@]}" -s -Wl,-e,main -o forecast forecast.c libtide-2.so
