// A small red-black tree, xarray and maple tree, laid out as Linux does.

/** The kernel's structs, as a names file. */
export const CONTAINER_TYPES = `
  struct rb_node { unsigned long __rb_parent_color; struct rb_node *rb_right; struct rb_node *rb_left; };
  struct rb_root { struct rb_node *rb_node; };
  struct rb_root_cached { struct rb_root rb_root; struct rb_node *rb_leftmost; };
  struct item { long key; struct rb_node node; };
  struct xarray { int xa_flags; void *xa_head; };
  struct idr { struct xarray idr_rt; unsigned int idr_base; };
  struct xa_node { unsigned char shift; struct xa_node *parent; void *slots[16]; };
  struct maple_tree { void *ma_root; };
  struct maple_range_64 { void *parent; unsigned long pivot[15]; void *slot[16]; };
  struct maple_arange_64 { void *parent; unsigned long pivot[9]; void *slot[10]; unsigned long gap[10]; };
  @0x10000 struct rb_root_cached tree;
  @0x10010 struct idr ids;
  @0x10030 struct maple_tree ranges;
`;

/** Where the memory starts. */
export const BASE = 0x10000;
/** Where the item with a key from 1 to 7 is. */
export const itemAt = (key) => BASE + 0x100 + 32 * key;
/** Where the xarray's and the maple tree's nodes are: a root, and two below it. */
export const [XA_NODES, MAPLE_NODES] = [0x200, 0x500].map((first) => [0, 1, 2].map((nth) => BASE + first + 256 * nth));

/** The memory from `BASE` on, and a function that stores words in it. */
export function containerImage() {
  const bytes = Buffer.alloc(0x800);
  const put = (address, ...words) =>
    words.forEach((word, nth) => bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(word)), address - BASE + 8 * nth));
  const plant = (key, spread, parent) => {
    const node = itemAt(key) + 8;
    const children = spread >= 1 ? [key + spread, key - spread].map((child) => plant(child, spread / 2, node)) : [0, 0];
    put(itemAt(key), key, parent | (key % 2), ...children);
    return node;
  };
  put(BASE, plant(4, 2, 0));

  const [top, low, high] = XA_NODES;
  const [ZERO_ENTRY, siblingOf] = [0x406, (slot) => (slot << 2) | 2];
  put(BASE + 0x18, top + 2, 100);
  put(top, 4, 0, low + 2, 0, itemAt(3), siblingOf(2), high + 2);
  put(low, 0, top, 0, itemAt(1), ZERO_ENTRY, 2 * 21 + 1);
  put(high, 0, top, itemAt(2) + 2);

  const [root, left, right] = MAPLE_NODES;
  const [LEAF, ARANGE] = [(1 << 3) | 4, (3 << 3) | 4];
  put(BASE + 0x30, root | ARANGE | 2);
  put(root, BASE + 0x31, 0x2fff, -1);
  put(root + 80, left | LEAF, right | LEAF);
  put(left, root | 6, 0, 0xfff, 0x2fff);
  put(left + 128, itemAt(1), 0, itemAt(2));
  put(right, root | 14, 0x3fff, 0x4fff);
  put(right + 128, ZERO_ENTRY, 0, itemAt(3));
  return { bytes, put };
}
