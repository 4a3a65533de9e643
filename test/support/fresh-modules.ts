// Runs before each unit test file, so that it sees nothing of the files that its process ran earlier.
import { vi } from "vitest";

// Vitest has no public way to forget every `vi.mock`. This is the call that it makes between isolated files.
globalThis.__vitest_mocker__.reset();
vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals().resetModules();
