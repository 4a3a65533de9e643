#!/usr/bin/env bash
# Rebuilds the samples of lessons 8 to 11 and of the homework, or only those that are named. It needs what ../build.sh
# does, and g++, clang, the linker for AArch64 and qemu-aarch64. The inputs here give answers away, so student copies leave this file out.
# Addresses differ with the compiler and the C library, so afterwards check the lessons and answers.json against them.
set -euo pipefail
cd "$(dirname "$0")"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

common=(-g -Wall -fno-pie -fno-stack-protector -ffile-prefix-map="$PWD"=. -ffile-prefix-map=/usr=system
  -Wl,--build-id=sha1 -Wl,-z,noseparate-code)
bare=("${common[@]}" -ffreestanding -nostdlib -static)
hosted=("${common[@]}" -no-pie -nostartfiles)

# Runs a program on standard input until it crashes, and keeps its core. An emulator and its flags may follow.
crash() {
  local name=$1
  shift
  cp "$name" "$scratch"
  # The emulator needs a stack of the usual size, and its own core is not wanted.
  (cd "$scratch" && ulimit -c 1024 && { [ $# -gt 0 ] || ulimit -s 24; } &&
    exec setarch -R env -i ${tunables:-} "$@" "./$name") || true
  node trim.js "$(ls "$scratch"/qemu_*.core 2>/dev/null || ls "$scratch"/core*)" "$name"
  rm "$scratch"/*
}

loans() {
  gcc "${bare[@]}" -Og -o loans loans.c
  crash loans <<END
enrol 7041 Heron
enrol 7058 Plover
enrol 7066 Wren
enrol 7093 Curlew
lend 7041 50211 131
lend 7058 50874 118
lend 7066 51390 135
lend 7093 52046 126
lend 7058 52733 140
lend 7041 53168 116
take 50211
lend 7066 53902 144
request Middlemarch
write 52046
lend 7066 54417 149
write 50874
request Emma
write 52733
send 120
END
}

ferry() {
  local flags=("${bare[@]}" -O1 -fno-inline -fno-omit-frame-pointer -momit-leaf-frame-pointer -funwind-tables)
  clang --target=x86_64-linux-gnu "${flags[@]}" -o ferry-x86-64 ferry.c
  clang --target=aarch64-linux-gnu "${flags[@]}" -Wl,-z,max-page-size=4096 -o ferry-aarch64 ferry.c
  crash ferry-x86-64 <<<"11 22 33 44 55 66 77 88 999 365"
  crash ferry-aarch64 "$(command -v qemu-aarch64)" -s 32768 <<<"11 22 33 44 55 66 77 88 999 365"
}

# Without this, glibc asks the kernel for 128 KiB more than it needs.
small_heap=MALLOC_TOP_PAD_=0

playlist() {
  gcc "${hosted[@]}" -O0 -o playlist playlist.c
  tunables=$small_heap crash playlist <<END
add 1 214 Low_Tide
add 2 187 The_Long_Way_Round_the_Harbour
cover 2 1200
add 3 305 Gulls
add 4 242 Night_Ferry
add 5 199 Untitled_Sketch_in_Three
add 6 276 Salt
cover 6 300
name 5 Lanterns
add 7 163 Last_Boat_Home
remove 4
remove 2
remove 7
END
}

drawing() {
  g++ "${hosted[@]}" -Og -gz -Wl,--compress-debug-sections=zlib -o drawing drawing.cpp
  tunables=$small_heap crash drawing <<END
Harbour The_Thursday_evening_class
circle 12 40 30
box 64 18 100 210
push Save 48 20 300 20
tap
tap
circle 7 55 34
push Send_to_the_printer 96 20 380 20
tap
tap
tap
box 31 27 150 190
layer 10 sky
layer 20 sea
layer 30 boats
layer 40 gulls
layer 50 lettering
layer 60 frame
END
}

badges() {
  gcc "${bare[@]}" -Og -o badges badges.c
  crash badges <<END
4107 Sweet_Pea Allotment_Society
4152 Foxglove -
4188 Lady's_Mantle Friends_of_the_Old_Orchard
4203 Love-in-a-Mist Hill_Farm_Seed_Swap
4260 Queen_Anne's_Lace_the_Younger -
4319 Michaelmas_Daisy_the_Second Upper_Valley_Dahlia_Growers
4377 Snapdragon Window_Box_League
4431 Chrysanthemum_Morifolium_Senior Lower_Valley_Marrow_Fanciers
4466 Thrift Rock_Garden_Circle
END
}

parts() {
  gcc "${bare[@]}" -O0 -o parts parts.c
  crash parts <<END
101 spoke 6 0
102 rim 480 0
103 ball 1 0
268 cone 14 0
104 axle 90 0
105 tyre 520 0
106 tube 700 0
107 saddle 310 0
270 pedal 160 0
31 bearing 8 2 103 9 268 1
32 hub 120 2 104 1 31 2
12 wheel 0 4 101 36 102 1 32 1 105 1
20 frame 150 2 106 3 107 1
1 bicycle 0 2 20 1 12 2
END
}

rainfall() {
  gcc "${hosted[@]}" -O0 -o rainfall rainfall.c
  tunables=$small_heap crash rainfall <<END
Ash Birch Cedar
5
314 0 6
327 1 12
352 1 9
368 2 6
391 0 9
314 92 360 12
327 92 365 8
368 92 370 31
352 92 372 17
391 92 380 5
352 93 355 44
314 93 361 20
327 93 366 26
352 94 350 63
368 93 371 9
352 95 358 21
327 94 362 47
391 93 377 14
352 96 349 38
352 97 364 52
314 94 359 33
327 95 367 11
352 98 353 27
END
}

[ $# -gt 0 ] || set -- loans ferry playlist drawing badges parts rainfall
for sample; do "$sample"; done
