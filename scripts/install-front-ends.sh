#!/usr/bin/env bash
# Installs the other Jupyter front ends that the extension is tested in, each in an environment of its own under
# .cache/front-ends. Safe to run again.
set -euo pipefail
cd "$(dirname "$0")/.."

install_environment() {
  local folder=$PWD/.cache/front-ends/$1
  shift
  [ "$(cat "$folder/installed.txt" 2>/dev/null)" != "$*" ] || return 0
  python3 -m venv --clear "$folder"
  "$folder/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile "$@"
  echo "$*" >"$folder/installed.txt"
}

install_environment lab-4.2 'jupyterlab==4.2.*'
install_environment notebook 'notebook==7.*'
install_environment hub jupyterhub jupyterlab configurable-http-proxy
