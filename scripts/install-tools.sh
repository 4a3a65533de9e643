#!/usr/bin/env bash
# Installs the outside tools that `npm run test:interop` needs, on Debian or Ubuntu. Safe to run again.
set -euo pipefail
cd "$(dirname "$0")/.."

apt_packages=(
  acct
  avr-libc
  binutils
  binutils-{aarch64-linux-gnu,arm-linux-gnueabihf,powerpc64le-linux-gnu,riscv64-linux-gnu,s390x-linux-gnu}
  bpftool
  chromium
  clang
  cpio
  debuginfod
  dwarves
  dwz
  elfutils
  fonts-dejavu-core
  fp-compiler
  g++
  gcc
  gcc-avr
  gcc-multilib
  gcc-xtensa-lx106
  gdb
  gdb-multiarch
  gdbserver
  gdc
  gfortran
  gnat
  golang-1.19-go
  libc6-{arm64,armhf,i386,m68k,mips,mips64el,powerpc,ppc64,ppc64el,riscv64,s390x,sparc64}-cross
  libc++-dev
  libc++abi-dev
  libc6-dbg
  {libc6-dev,libgcc-12-dev}-{arm64,armhf,ppc64el,riscv64,s390x}-cross
  linux-libc-dev-{mips,sparc64}-cross
  libjemalloc2
  liblzo2-2
  libnss3-dev
  libp11-kit-dev
  libtcmalloc-minimal4
  lld
  lldb
  llvm
  lz4
  musl-tools
  nginx-light
  openocd
  openssl
  pigz
  python3-snappy
  python3-venv
  python3.11-dbg
  qemu-system-{arm,misc,x86}
  qemu-user
  time
  util-linux
  valgrind
  xz-utils
  zstd
)

command -v rustc >/dev/null || apt_packages+=(rustc)
command -v go >/dev/null || apt_packages+=(golang-go)

# These go into ./.venv.
pip_packages=(
  drgn
  jupyter_kernel_test
  jupyterlab
  nbclient
)

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install_apt_packages() {
  if ! command -v apt-get >/dev/null; then
    echo "This script needs apt-get. On another system, install the equivalents of: ${apt_packages[*]}" >&2
    exit 1
  fi
  local missing=() package
  for package in "${apt_packages[@]}"; do
    [[ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" == installed* ]] || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=300 install -y -qq --no-install-recommends "${missing[@]}"
}

install_pip_packages() {
  local record=.venv/installed-tools.txt
  .venv/bin/python -c 'import pip' 2>/dev/null || python3 -m venv --clear .venv
  [ "$(cat "$record" 2>/dev/null)" != "${pip_packages[*]}" ] || return 0
  .venv/bin/python -m pip install --quiet --disable-pip-version-check "${pip_packages[@]}"
  echo "${pip_packages[*]}" >"$record"
}

install_apt_packages
install_pip_packages
scripts/install-front-ends.sh
scripts/fetch-glibc.sh bullseye trixie sid
