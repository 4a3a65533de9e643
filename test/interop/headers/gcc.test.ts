// Headers, and random declarations, against the DWARF that gcc and clang make of the same text.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { c32le, clp64le } from "../../../src/ctypes/roots.js";
import { loadNames } from "../../../src/domain/names/names.js";
import { openElf } from "../../../src/targets/elf-file.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { compareTypes } from "./compare.js";
import { randomDeclarations } from "./random-declarations.js";

const files = scratch();
const ABIS = [
  ["-m64", clp64le],
  ["-m32", c32le],
];
const DEBUG = ["-w", "-g", "-fno-eliminate-unused-debug-types", "-Wno-psabi", "-c"];

const GLIBC =
  `aio aliases ar argp complex ctype dirent dlfcn elf fcntl fenv fstab fts ftw getopt glob grp ifaddrs inttypes
  link locale malloc math mntent mqueue netdb obstack poll printf pthread pwd regex resolv sched search semaphore setjmp
  shadow signal spawn stdatomic stddef stdio stdlib termios threads time ucontext unistd utmp utmpx wchar wordexp
  arpa/inet arpa/nameser arpa/tftp net/ethernet net/if net/if_arp net/route netinet/icmp6 netinet/igmp netinet/in
  netinet/ip netinet/ip6 netinet/ip_icmp netinet/tcp netinet/udp sys/acct sys/epoll sys/fanotify sys/inotify sys/mount
  sys/msg sys/procfs sys/ptrace sys/quota sys/resource sys/sem sys/shm sys/signalfd sys/socket sys/stat sys/statvfs
  sys/sysinfo sys/timex sys/un sys/user sys/utsname sys/wait`
    .split(/\s+/)
    .map((name) => `${name}.h`);

/** Linux's headers that are not valid C on their own. */
const NOT_ALONE = /^(coda|errqueue|kfd_ioctl|omapfb|phonet|sctp|sysctl)\.h$/;

/** Those of Linux's headers that define the most structs. */
function linuxHeaders(count) {
  const structs = (name) => fs.readFileSync(`/usr/include/linux/${name}`, "latin1").split(/^struct \w+\s*\{/m).length;
  return fs
    .readdirSync("/usr/include/linux")
    .filter((name) => name.endsWith(".h") && !NOT_ALONE.test(name))
    .map((name) => ({ name, structs: structs(name) }))
    .sort((a, b) => b.structs - a.structs)
    .slice(0, count)
    .map(({ name }) => `linux/${name}`);
}

function compare(text, object, root) {
  const elf = openElf(object);
  try {
    const namespace = loadNames(text, root);
    return { ...compareTypes(namespace, elf.domain.namespace), warnings: namespace.warnings };
  } finally {
    elf.close();
  }
}

/** Compiles each header alone, keeping the preprocessor's output, and loads that. */
function compareHeaders(compiler, flag, root, headers) {
  const sources = headers.map((name) =>
    files.write(`${compiler}${flag}/${name.replace("/", "-")}.c`, `#include <${name}>\n`),
  );
  run(compiler, [flag, "-D_GNU_SOURCE", "-save-temps", ...DEBUG, ...sources], { cwd: path.dirname(sources[0]) });
  const results = sources.map((source) => compare(source.replace(/c$/, "i"), source.replace(/c$/, "o"), root));
  const problems = results.flatMap(({ differences, warnings }) => [...differences, ...warnings]);
  return { problems: [...new Set(problems)], structs: new Set(results.flatMap(({ structs }) => structs)).size };
}

test.each(ABIS)("310 system headers have the layouts that gcc %s gives them", (flag, root) => {
  const headers = [...GLIBC, ...linuxHeaders(310 - GLIBC.length)];
  const { problems, structs } = compareHeaders("gcc", flag, root, headers);
  expect([headers.length, ...problems]).toEqual([310]);
  expect(structs).toBeGreaterThan(2500);
});

test.each(ABIS)("so do some that clang %s preprocesses", (flag, root) => {
  const headers = [...GLIBC.filter((_, index) => index % 8 === 4), "stdatomic.h", "link.h", ...linuxHeaders(6)];
  const { problems, structs } = compareHeaders("clang", flag, root, [...new Set(headers)]);
  expect(problems).toEqual([]);
  expect(structs).toBeGreaterThan(400);
});

test.each(ABIS)("the unit tests' header is laid out as by gcc %s", (flag, root) => {
  const header = path.join(PROJECT_ROOT, "test/fixtures/headers/radio.i");
  run("gcc", [flag, ...DEBUG, header, "-o", files.path("radio.o")]);
  const { differences, structs } = compare(header, files.path("radio.o"), root);
  expect([differences, structs.sort()]).toEqual([[], ["struct frame", "struct place", "struct station"]]);
});

test.each([...ABIS.map((abi) => [...abi, false]), ["-m64", clp64le, true]])(
  "random declarations are laid out as by gcc %s (%#)",
  (flag, root, isMicrosoft) => {
    const source = files.write("random.c", randomDeclarations(seeded(19), 1500, { isMicrosoft }));
    run("gcc", [flag, ...DEBUG, "-Wno-packed-bitfield-compat", source, "-o", files.path("random.o")]);
    const { differences, structs } = compare(source, files.path("random.o"), root);
    expect(differences).toEqual([]);
    expect(structs.length).toBeGreaterThan(2000);
  },
);
