#!/usr/bin/env bash
# Unpacks the C libraries of other Debian releases into .cache/glibc/, for the heap tests. Nothing is installed.
set -euo pipefail
cd "$(dirname "$0")/.."

mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p)
for suite in "$@"; do
  folder=$PWD/.cache/glibc/$suite
  [ ! -d "$folder" ] || continue
  work=$(mktemp -d)
  mkdir -p "$work/lists/partial" "$work/root" "${folder%/*}"
  echo "deb [arch=amd64 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >"$work/sources.list"
  options=(-qq -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=/dev/null
    -o Dir::State::Lists="$work/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$work" -o APT::Sandbox::User=root)
  apt-get "${options[@]}" update
  (cd "$work" && apt-get "${options[@]}" download libc6 libc6-dev)
  for package in "$work"/*.deb; do dpkg-deb -x "$package" "$work/root"; done
  mv "$work/root" "$folder"
  rm -rf "$work"
done
