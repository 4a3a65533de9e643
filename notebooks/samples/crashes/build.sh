#!/usr/bin/env bash
# Rebuilds the cores that the triage notebook groups. It needs what ../build.sh does.
set -euo pipefail
cd "$(dirname "$0")"

gcc -g -O0 -Wall -ffreestanding -nostdlib -static -fno-pie -no-pie -fno-stack-protector -ffile-prefix-map="$PWD"=. \
  -Wl,--build-id=sha1 -Wl,-z,noseparate-code -o labels labels.c

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp labels "$scratch"
number=0
for parcel in "UK 1" "FR 0" "ES 2" "GB 8" "UK 3" "IT 0"; do
  read -r country boxes <<<"$parcel"
  (cd "$scratch" && ulimit -c unlimited && ulimit -s 24 && exec env -i ./labels "$country" "$boxes") || true
  node ../trim-core.js "$scratch"/core* "labels-$((++number)).core" /srv/shop/labels
  rm "$scratch"/core*
done
