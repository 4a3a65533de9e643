export { MemoryFault, SeicentoError } from "./support/errors.js";
export { hex } from "./support/numbers.js";

export { Table, table } from "./collections/table.js";
export type { AddressSpace, Range } from "./memory/address-space.js";
export { OrderedTree } from "./collections/ordered-tree.js";
export { RangeSet } from "./collections/range-set.js";
export { Regex, type RegexMatch } from "./collections/regex.js";
export { loadMemory, saveMemory, type SaveOptions } from "./formats/as1.js";
export { exacct } from "./formats/exacct/exacct.js";
export type { ExacctFile } from "./formats/exacct/file.js";
export type { ExacctObject } from "./formats/exacct/objects.js";
export * as pkcs11 from "./formats/pkcs11/index.js";
export { copyMemory, zeroMemory } from "./memory/private-memory.js";
export { shiftMemory } from "./memory/shifted-memory.js";
export { memoryOf } from "./memory/array-memory.js";
export type { Field } from "./ctypes/members.js";
export { Namespace, type CSymbol } from "./ctypes/namespace.js";
export { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "./ctypes/roots.js";
export type { CType } from "./ctypes/types.js";
export { joinNamespaces, shiftNamespace } from "./ctypes/combined-namespaces.js";
export { typesEqual } from "./ctypes/equality.js";
export { toNames } from "./domain/c/names-printer.js";
export { loadNames, names } from "./domain/c/names.js";
export { Domain } from "./domain/domain.js";
export { domains } from "./domain/inventory.js";
export { walkList, type LinkedList, type ListEnding, type ListOptions } from "./domain/lists.js";
export { refine, type Refiner } from "./domain/refine.js";
export { Value, valueOf } from "./domain/value.js";
export type { View } from "./domain/view.js";
export type {
  ElfDynamicEntry,
  ElfNote,
  ElfRelocation,
  ElfSection,
  ElfSegment,
  ElfSymbol,
  ElfVersion,
} from "./elf/rows.js";
export { openCore, type CoreOptions } from "./targets/core/open-core.js";
export { attach, type AttachOptions } from "./targets/proc/attach.js";
export { ElfFile, openElf } from "./targets/elf-file.js";
export { libraryInterface, type ExportedSymbol } from "./targets/library/interface.js";
export { missingSymbols, type MissingSymbol } from "./targets/library/missing.js";
export { Frame, type Local } from "./program/frame.js";
export { Process } from "./program/process.js";
export type { Mapping, Signal } from "./program/target.js";
export { Thread } from "./program/thread.js";
export { findBytes, findPointers, findRegex, findString, type FindOptions, type Match } from "./program/search.js";
export { groupThreads, type ThreadGroup } from "./program/thread-groups.js";
export { whatIs, type AddressInfo } from "./program/what-is.js";
export { dlinfo, type DlInfo } from "./program/dlinfo.js";
export { dladdr, dlsym, type DlAddress, type DlSymbol, type DlsymOptions } from "./program/dynamic-symbols.js";
export { environmentOf, errnoOf } from "./program/library-state.js";
export { errnoName, programEnds, signalName } from "./targets/program-facts.js";
export type { Breakpoint } from "./targets/gdb/breakpoint.js";
export { connectGdb, launch } from "./targets/gdb/connect.js";
export { GdbTarget } from "./targets/gdb/gdb-target.js";
export type { Stop } from "./targets/gdb/stop.js";
export { record, type Recorder } from "./targets/recording/record.js";
export { openRecording } from "./targets/recording/replay.js";
export { open } from "./open.js";
export { openFile } from "./targets/raw-file.js";
export { openArchive, type Archive } from "./archives.js";
export type { ArchiveMember } from "./formats/archive/entry.js";
export { openAccounting, type AccountingRecord } from "./formats/accounting.js";
export { openLogins, type LoginRecord } from "./formats/logins.js";
export type { RecordLog } from "./formats/record-log.js";
export { connectNames, type RemoteNamespace } from "./snames/remote-namespace.js";

export { toBundle } from "./display/bundle.js";
export { clearOutput, display } from "./display/display.js";
export type { MimeBundle } from "./display/output.js";
export type { Picture } from "./display/picture.js";
export { diff, type MemoryStretch } from "./display/diff.js";
export type { DataDiff } from "./display/value-diff.js";
export { disassemble, type DisassembleOptions } from "./display/disassemble.js";
export type { Disassembly, Instruction } from "./display/disassembly.js";
export type { InterfaceDiff } from "./display/interface-diff.js";
export type { TypeDiff } from "./display/type-diff.js";
export { hexdump, type HexdumpOptions } from "./display/hexdump.js";
export { layout, type Layout, type LayoutOptions } from "./display/layout.js";
export type { LayoutRow, LayoutTotals } from "./ctypes/holes.js";
export { anatomy } from "./display/anatomy.js";
export { memoryMap } from "./display/memory-map.js";
export { pointerGraph, type PointerGraphOptions } from "./display/pointer-graph.js";
export { tree, type TreeOptions } from "./display/tree.js";
export { typeGraph, type TypeEdge, type TypeGraph, type TypeGraphOptions } from "./display/type-graph.js";
