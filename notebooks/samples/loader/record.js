// Records the questions that the notebook and the manual ask: node record.js CORE RECORDING
import { dladdr, dlinfo, dlsym, environmentOf, errnoOf } from "../../../dist/index.js";
import { openCore, programEnds, record } from "../../../dist/index.js";

const core = record(openCore(process.argv[2]));
for (const name of ["fopen", "realpath", "strlen", "gauge_read"]) dlsym(core, name);
dlsym(core, "realpath", { version: "GLIBC_2.2.5" });
dladdr(core, dlsym(core, "gauge_read", { handle: "libgauge.so" }).address + 4n);
for (const module of ["tides", "libgauge.so"]) {
  const { linkMap } = dlinfo(core, module);
  core.memory.read(linkMap.address, linkMap.type.size);
  String(linkMap);
}
environmentOf(core);
environmentOf(core, { initial: true });
errnoOf(core);
programEnds(core);
core.save(process.argv[3]);
