// What the module imports. Offsets of entries are from the start of the first unit that was given.

/** Throws, and so never returns. */
export declare function fail(damage: i32, detail: u32): void;
/** Copies as much as there is of `most` bytes of `.debug_abbrev`, and gives how much that was. */
export declare function copyAbbreviations(offset: f64, address: usize, most: u32): u32;
/** The key of the name at an offset in `.debug_str`. */
export declare function keyOfSharedName(offset: f64, role: i32): i32;
/** The key of a name that is stored in its entry. */
export declare function keyOfInlineName(address: usize, role: i32): i32;
/** An item of `.debug_str_offsets` beyond those that were copied in. */
export declare function stringOffset(index: u32): f64;
/** Notes that the name at `index` in this batch is in another unit or file. */
export declare function noteUnnamed(role: i32, index: u32): void;
/** Notes an `imported_unit` entry. */
export declare function noteImport(offset: u32): void;
