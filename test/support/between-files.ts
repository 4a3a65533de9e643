// Runs before each unit test file, so that it sees no spies or helpers of the files that its process ran earlier.
import { vi } from "vitest";

vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals().resetModules();
