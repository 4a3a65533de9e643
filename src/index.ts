// `seicento`: every name here is also a global in cells.

// Opening programs and files
export { open } from "./open.js";
export { openCore, type CoreOptions } from "./targets/core/open-core.js";
export { ElfFile, openElf } from "./targets/elf-file.js";
export { connectGdb, launch } from "./targets/gdb/connect.js";
export { attach } from "./targets/proc/attach.js";
export { openFile } from "./targets/raw-file.js";
export { record, type Recorder } from "./targets/recording/record.js";
export { openRecording } from "./targets/recording/replay.js";

// Domains and values
export { Domain } from "./domain/domain.js";
export { domains } from "./domain/inventory.js";
export { walkList, type LinkedList } from "./domain/lists.js";
export { refine, type Refiner } from "./domain/refine.js";
export { Value, valueOf } from "./domain/value.js";
export type { View } from "./domain/view.js";

// Types and namespaces
export { joinNamespaces, shiftNamespace } from "./ctypes/combined-namespaces.js";
export { typesEqual } from "./ctypes/equality.js";
export type { Field } from "./ctypes/members.js";
export { Namespace, type CSymbol, type SourceLocation } from "./ctypes/namespace.js";
export { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "./ctypes/roots.js";
export type { CType } from "./ctypes/types.js";
export { toNames } from "./domain/c/names-printer.js";
export { loadNames, names } from "./domain/c/names.js";
export { connectNames, type RemoteNamespace } from "./snames/remote-namespace.js";

// Address spaces
export { loadMemory, saveMemory } from "./formats/as1.js";
export type { AddressSpace, Range } from "./memory/address-space.js";
export { memoryOf } from "./memory/array-memory.js";
export { copyMemory, zeroMemory } from "./memory/private-memory.js";
export { shiftMemory } from "./memory/shifted-memory.js";

// ELF files and libraries
export type {
  ElfDynamicEntry,
  ElfNote,
  ElfRelocation,
  ElfSection,
  ElfSegment,
  ElfSymbol,
  ElfVersion,
} from "./elf/rows.js";
export { libraryInterface, type ExportedSymbol } from "./targets/library/interface.js";
export { missingSymbols, type MissingSymbol } from "./targets/library/missing.js";

// Processes
export { Frame, type Local } from "./program/frame.js";
export type { Module } from "./program/module.js";
export { Process } from "./program/process.js";
export { findBytes, findPointers, findRegex, findString, type Match } from "./program/search.js";
export type { Mapping, Signal } from "./program/target.js";
export { groupThreads, type ThreadGroup } from "./program/thread-groups.js";
export { Thread } from "./program/thread.js";
export { whatIs, type AddressInfo } from "./program/what-is.js";
export type { Breakpoint } from "./targets/gdb/breakpoint.js";
export { GdbTarget } from "./targets/gdb/gdb-target.js";
export type { Stop } from "./targets/gdb/stop.js";

// What the C library would answer
export { dlinfo, type DlInfo } from "./program/dlinfo.js";
export { dladdr, dlsym, type DlAddress, type DlSymbol } from "./program/dynamic-symbols.js";
export { environmentOf, errnoOf } from "./program/library-state.js";
export { errnoName, programEnds, signalName } from "./targets/program-facts.js";

// System formats
export { openArchive, type Archive } from "./archives.js";
export { openAccounting, type AccountingRecord } from "./formats/accounting.js";
export type { ArchiveMember } from "./formats/archive/entry.js";
export { exacct } from "./formats/exacct/exacct.js";
export type { ExacctFile } from "./formats/exacct/file.js";
export type { ExacctObject } from "./formats/exacct/objects.js";
export { openLogins, type LoginRecord } from "./formats/logins.js";
export * as pkcs11 from "./formats/pkcs11/index.js";
export type { RecordLog } from "./formats/record-log.js";

// Views
export type { LayoutRow } from "./ctypes/holes.js";
export { anatomy } from "./display/anatomy.js";
export { diff } from "./display/diff.js";
export { disassemble } from "./display/disassemble.js";
export type { Disassembly, Instruction } from "./display/disassembly.js";
export { hexdump } from "./display/hexdump.js";
export type { InterfaceDiff } from "./display/interface-diff.js";
export { layout, type Layout } from "./display/layout.js";
export { memoryMap } from "./display/memory-map.js";
export type { Picture } from "./display/picture.js";
export { pointerGraph } from "./display/pointer-graph.js";
export { tree } from "./display/tree.js";
export type { TypeDiff } from "./display/type-diff.js";
export { typeGraph, type TypeGraph } from "./display/type-graph.js";
export type { DataDiff } from "./display/value-diff.js";

// Output
export { toBundle } from "./display/bundle.js";
export { clearOutput, display } from "./display/display.js";
export type { MimeBundle } from "./display/output.js";
export { hex } from "./support/numbers.js";

// Collections
export { OrderedTree } from "./collections/ordered-tree.js";
export { RangeSet } from "./collections/range-set.js";
export { Regex, type RegexMatch } from "./collections/regex.js";
export { Table, table } from "./collections/table.js";

// Errors
export { MemoryFault, SeicentoError } from "./support/errors.js";
