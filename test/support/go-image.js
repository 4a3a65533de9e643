// The least of a Go 1.20 program that has a table: `main.main` at 0x1000, with `main.add` inlined from 0x1010 to 0x1018.

/** Where the runtime's `moduledata` is. The table is at 0. */
export const MODULE_DATA = { start: 0x200n, length: 0x150n };

/** The program's memory from address 0. */
export function goImage() {
  const image = Buffer.alloc(0x380);
  const put = (at, size, ...values) => values.forEach((value, index) => image.writeUIntLE(value, at + index * size, 4));
  const [names, units, files, values, functions, tree] = [0x50, 0x70, 0x80, 0x90, 0xc0, 0x360];
  put(0, 4, 0xfffffff1, 0x08010000);
  put(8, 8, 1, 1, 0, names, units, files, values, functions);
  image.write("main.main\0main.add\0", names);
  image.write("shop.go\0", files);
  // Each table is pairs of a zigzag change and a length: frame sizes at 1, files at 6, lines at 9, inlining at 16.
  image.set([0, 2, 4, 48, 28, 0, 2, 32, 0, 22, 16, 13, 8, 16, 8, 0, 0, 16, 2, 8, 1, 8, 0], values);
  put(functions, 4, 0, 16, 32, 0);
  put(functions + 16, 4, 0, 0, 0, 0, 1, 6, 9, 3, 0, 9, 4 << 24, 0, 0, 16, 0, 0, 0, 0);
  put(0x200, 8, 0, names);
  put(0x200 + 22 * 8, 8, 0x1000);
  put(0x200 + 40 * 8, 8, tree);
  put(tree, 4, 0, 10, 8, 2);
  return image;
}
