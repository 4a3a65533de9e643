// Runs before each unit test file. Files share a process and the library's modules, since loading those again for each
// would take a quarter of the whole run.
import { expect, vi } from "vitest";
import { needsOwnModules } from "./sequencer.js";

// Vitest has no public way to forget every `vi.mock`. This is the call that it makes between isolated files.
globalThis.__vitest_mocker__.reset();
vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();

const isApart = needsOwnModules(expect.getState().testPath);
if (isApart || globalThis.lastFileWasApart) vi.resetModules();
globalThis.lastFileWasApart = isApart;
