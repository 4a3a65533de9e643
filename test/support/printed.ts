import { vi } from "vitest";

/** What `action` writes to standard output. */
export function printed(action: () => unknown): string {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    action();
    return write.mock.calls.map(([text]) => text).join("");
  } finally {
    write.mockRestore();
  }
}
