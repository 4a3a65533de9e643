// The table of functions that a Go program keeps.
import { Cursor } from "../../../dist/bytes/cursor.js";
import { GoTable } from "../../../dist/elf/go-table.js";
import { memoryOf } from "../../../dist/index.js";
import { goImage, MODULE_DATA } from "../../support/go-image.js";
import { mutateBytes } from "../mutate.js";

export function goTable({ random, step }) {
  const image = mutateBytes(random, goImage(), { littleEndian: true });
  const program = { memory: memoryOf(image), address: 0n, data: MODULE_DATA };
  const table = step(() => new GoTable(new Cursor(image, true, "The table"), program));
  for (let address = 0xffcn; table && address < 0x1024n; address += 4n) {
    step(() => table.callsAt(address));
    step(() => table.frameSizeAt(address));
  }
}
