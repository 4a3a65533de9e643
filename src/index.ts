// `seicento`: every name here is also a global in cells.
import "./languages/index.js";

// Opening programs and files
export { open } from "./open.js";
export { openCore, type CoreOptions } from "./targets/core/open-core.js";
export { ElfFile, openElf } from "./targets/elf-file.js";
export { connectGdb } from "./targets/gdb/connect.js";
export { launch } from "./targets/gdb/launch.js";
export { saveCore } from "./targets/core/save-core.js";
export { attach } from "./targets/proc/attach.js";
export { openFile } from "./targets/raw-file.js";
export { record, type Recorder } from "./targets/recording/record.js";
export { openRecording } from "./targets/recording/replay.js";

// Domains and values
export { Domain } from "./domain/domain.js";
export { domains } from "./domain/inventory.js";
export { walkList, LinkedList, type TypedList } from "./domain/lists.js";
export { refine, type Refiner } from "./domain/refine.js";
export { Value, valueOf } from "./domain/value.js";
export type { View } from "./domain/view.js";
export type { StructView, TypedValue } from "./domain/typed-value.js";
export { definePrinter } from "./domain/printers/define.js";
export type { Printer, Reading } from "./domain/printers/printer.js";

// Types and namespaces
export { joinNamespaces, shiftNamespace } from "./ctypes/combined-namespaces.js";
export { typesEqual } from "./ctypes/equality.js";
export type { Field } from "./ctypes/members.js";
export { Namespace, type CSymbol, type SourceLocation } from "./ctypes/namespace.js";
export { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "./ctypes/roots.js";
export type { CType } from "./ctypes/types.js";
export { toNames } from "./domain/names/printer.js";
export { loadNames, names } from "./domain/names/names.js";
export { connectNames, RemoteNamespace } from "./snames/remote-namespace.js";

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
export { Frame, type Local } from "./program/stack/frame.js";
export { Module } from "./program/modules/module.js";
export { Process } from "./program/process.js";
export { findBytes, findPointers, findRegex, findString, type Match } from "./program/queries/search.js";
export type { Mapping, Signal } from "./program/target.js";
export { groupThreads, type ThreadGroup } from "./program/queries/thread-groups.js";
export { Thread } from "./program/thread.js";
export { whatIs, AddressInfo } from "./program/queries/what-is.js";
export { HeapBlock } from "./analysis/heap/block.js";
export { Heap, heapOf } from "./analysis/heap/heap.js";
export { goroutines, Goroutine } from "./analysis/goroutines.js";
export { lockWaits, type LockWait } from "./analysis/lock-waits.js";
export { Diagnosis } from "./program/diagnosis.js";
export { Breakpoint } from "./targets/gdb/breakpoint.js";
export { GdbTarget } from "./targets/gdb/gdb-target.js";
export { Stop } from "./targets/gdb/stop.js";

// What the C library would answer
export { dlinfo, type DlInfo } from "./program/libc/dlinfo.js";
export { dladdr, dlsym, type DlAddress, type DlSymbol } from "./program/libc/dynamic-symbols.js";
export { environmentOf, errnoOf } from "./program/libc/library-state.js";
export { errnoName, programEnds, signalName } from "./targets/program-facts.js";

// System formats
export { openArchive, Archive } from "./archives.js";
export { openAccounting, type AccountingRecord } from "./formats/accounting.js";
export type { ArchiveMember } from "./formats/archive/entry.js";
export { exacct } from "./formats/exacct/exacct.js";
export { ExacctFile } from "./formats/exacct/file.js";
export { ExacctObject } from "./formats/exacct/objects.js";
export { openLogins, type LoginRecord } from "./formats/logins.js";
export * as pkcs11 from "./formats/pkcs11/index.js";
export { RecordLog } from "./formats/record-log.js";

// Views
export type { LayoutRow } from "./ctypes/holes.js";
export { anatomy } from "./display/files/anatomy.js";
export { diff } from "./display/diff/diff.js";
export { disassemble } from "./display/disassembly/disassemble.js";
export { Disassembly, type Instruction } from "./display/disassembly/disassembly.js";
export { hexdump } from "./display/values/hexdump.js";
export { InterfaceDiff } from "./display/diff/interface-diff.js";
export { layout, Layout } from "./display/types/layout.js";
export { memoryMap } from "./display/process/memory-map.js";
export { Picture } from "./display/render/picture.js";
export { pointerGraph } from "./display/values/pointer-graph.js";
export { tree } from "./display/values/tree.js";
export { TypeDiff } from "./display/diff/type-diff.js";
export { typeGraph, TypeGraph } from "./display/types/type-graph.js";
export { DataDiff } from "./display/diff/value-diff.js";

// Output
export { toBundle } from "./display/bundle.js";
export { clearOutput, display } from "./display/display.js";
export type { MimeBundle } from "./display/render/output.js";
export { hex } from "./support/public-hex.js";

// Collections
export { OrderedTree } from "./collections/ordered-tree.js";
export { RangeSet } from "./collections/range-set.js";
export { Regex, type RegexMatch } from "./collections/regex.js";
export { Table, table } from "./collections/table.js";

// Errors
export { MemoryFault, SeicentoError } from "./support/errors.js";
