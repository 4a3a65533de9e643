import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";

/** A temporary folder that is removed after the test file. Call it at the top level. */
export function scratch() {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "seicento-test-")));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return {
    folder,
    path: (name) => path.join(folder, name),
    write(name, content) {
      const file = path.join(folder, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fs.writeFileSync(file, content);
      return file;
    },
  };
}
