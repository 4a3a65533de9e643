// The public declarations of release 0.1.0, written by freeze.js. Do not edit.
/* eslint-disable */

export { seicento, cqct };

declare namespace seicento {
  export {
    open,
    openCore,
    type CoreOptions,
    ElfFile,
    openElf,
    connectGdb,
    launch,
    attach,
    openFile,
    record,
    type Recorder,
    openRecording,
    Domain,
    domains,
    walkList,
    type LinkedList,
    refine,
    type Refiner,
    Value,
    valueOf,
    type View,
    joinNamespaces,
    shiftNamespace,
    typesEqual,
    type Field,
    Namespace,
    type CSymbol,
    type SourceLocation,
    c32be,
    c32le,
    c64be,
    c64le,
    cllp64be,
    cllp64le,
    clp64be,
    clp64le,
    type CType,
    toNames,
    loadNames,
    names,
    connectNames,
    type RemoteNamespace,
    loadMemory,
    saveMemory,
    type AddressSpace,
    type Range,
    memoryOf,
    copyMemory,
    zeroMemory,
    shiftMemory,
    type ElfDynamicEntry,
    type ElfNote,
    type ElfRelocation,
    type ElfSection,
    type ElfSegment,
    type ElfSymbol,
    type ElfVersion,
    libraryInterface,
    type ExportedSymbol,
    missingSymbols,
    type MissingSymbol,
    Frame,
    type Local,
    type Module,
    Process,
    findBytes,
    findPointers,
    findRegex,
    findString,
    type Match,
    type Mapping,
    type Signal,
    groupThreads,
    type ThreadGroup,
    Thread,
    whatIs,
    type AddressInfo,
    type Breakpoint,
    GdbTarget,
    type Stop,
    dlinfo,
    type DlInfo,
    dladdr,
    dlsym,
    type DlAddress,
    type DlSymbol,
    environmentOf,
    errnoOf,
    errnoName,
    programEnds,
    signalName,
    openArchive,
    type Archive,
    openAccounting,
    type AccountingRecord,
    type ArchiveMember,
    exacct,
    type ExacctFile,
    type ExacctObject,
    openLogins,
    type LoginRecord,
    pkcs11,
    type RecordLog,
    type LayoutRow,
    anatomy,
    diff,
    disassemble,
    type Disassembly,
    type Instruction,
    hexdump,
    type InterfaceDiff,
    layout,
    type Layout,
    memoryMap,
    type Picture,
    pointerGraph,
    tree,
    type TypeDiff,
    typeGraph,
    type TypeGraph,
    type DataDiff,
    toBundle,
    clearOutput,
    display,
    type MimeBundle,
    hex,
    OrderedTree,
    RangeSet,
    Regex,
    type RegexMatch,
    Table,
    table,
    MemoryFault,
    SeicentoError,
  };
}

declare namespace cqct {
  export {
    c32be,
    c32le,
    c64be,
    c64le,
    cllp64be,
    cllp64le,
    clp64be,
    clp64le,
    mkdom,
    refine$2 as refine,
    objectStr,
    objectStr as objectstr,
    snamesns,
    mkzas,
    mksas,
    asload,
    asload_str,
    assave,
    assave_str,
    ascopy,
    mkasoff,
    mkcoreas,
    type CoreSpace,
    dumpsym,
    showelfsym,
    showsym,
    show_elf_syms,
    show_elf_addrs,
    showelfheader,
    showsegmentheader,
    showsectionheader,
    showallelfsectionheaders,
    getsyms,
    getcqctelfsym,
    getelfsyms,
    elfname,
    elfaddr,
    elftype,
    elfvisibility,
    elfsize,
    elfinfo,
    elfother,
    elfshndx,
    type ElfSym,
    mkelfrec,
    getelfsecname,
    getelfsection,
    getelfsegment,
    getelfsegmenthdr,
    type ElfRecord,
    tcpopen,
    gdbbrk,
    gdbc,
    gdbrecvpkt,
    gdbs,
    gdbS,
    gdbg,
    gdbm,
    gdbM,
    gdbZ,
    gdbz,
    mkgdbctl,
    type TcpConnection,
    type GdbControl,
    gentypegraph,
    typegraph_node_iter,
    typegraph_edge_iter,
    printtypegraph,
    printtypegraph_dot,
    all_types,
    mknsoff,
    nsdiff,
    nsiter,
    nsjoin,
    printns,
    dumpns,
    printtype,
    typeequal,
    typenameequal,
    types_with_ptrs,
    mkrange,
    rangeset_create,
    rangeset_contains,
    rangeset_insert,
    rangeset_delete,
    rangeset_enumerate,
    rangeset_foreach,
    rangeset_intersect,
    rbtree_create,
    rbtree_insert,
    rbtree_delete,
    rbtree_enumerate,
    rbtree_foreach,
    rbtree_query,
    rbtree_nearestlargerquery,
    rbtree_nearestsmallerquery,
    rbtree_rangequery,
    rbtree_print,
    re_create,
    re_match,
    re_find,
    re_findend,
  };
}

declare function open(path: string, options?: CoreOptions): View;

declare function openCore(path: string, options?: CoreOptions): Process;

type CoreOptions = ProgramOptions;

declare class ElfFile {
  readonly path: string;
  get kind(): string;
  get machine(): string;
  get bits(): 32 | 64;
  get littleEndian(): boolean;
  get entry(): bigint;
  get interpreter(): string | null;
  get needed(): string[];
  get buildId(): string | null;
  get debugFile(): string | null;
  get header(): Value;
  get sections(): Table<ElfSection>;
  get segments(): Table<ElfSegment>;
  get symbols(): Table<ElfSymbol>;
  get relocations(): Table<ElfRelocation>;
  get dynamic(): Table<ElfDynamicEntry>;
  get notes(): Table<ElfNote>;
  get versions(): Table<ElfVersion>;
  get structure(): Domain;
  get domain(): Domain;
  get warnings(): readonly string[];
  sectionBytes(section: string | number | ElfSection): Uint8Array;
  close(): void;
}

declare function openElf(path: string, options?: ElfOptions): ElfFile;

declare function connectGdb(address: string, options?: GdbOptions): GdbTarget;

declare function launch(program: string, args?: readonly string[], options?: LaunchOptions): GdbTarget;

declare function attach(pid: number, options?: AttachOptions): Process;

declare function openFile(path: string, namespace?: Namespace): Domain;

declare function record<P extends Process>(process: P): P & Recorder;

interface Recorder {
  save(path: string): void;
}

declare function openRecording(path: string): Process;

declare class Domain {
  readonly namespace: Namespace;
  readonly memory: AddressSpace;
  constructor(namespace: Namespace, memory: AddressSpace);
  get symbols(): Table<CSymbol>;
  type(name: string | CType): CType;
  eval(expression: string): Value;
  get c(): (strings: TemplateStringsArray, ...values: unknown[]) => Value;
  findTypes(name: string): CType[];
  variable(name: string, options?: { file?: string }): Value;
  at(address: Integer, type: string | CType): Value;
  symbolAt(address: Integer): CSymbol | null;
  sourceAt(address: Integer): SourceLocation | null;
  addressesOf(file: string, line: number): bigint[];
  close(): void;
}

declare function domains(): Table<LoadedDomain>;

declare function walkList(start: Value | View, member?: string, options?: ListOptions): LinkedList;

declare class LinkedList extends Table<View> {
  get ending(): ListEnding;
}

declare function refine(subject: Value | object): Value;

type Refiner = (pointer: Value) => readonly [offset: Integer, type: CType | string];

declare class Value {
  readonly domain: Domain;
  readonly type: CType;
  get address(): bigint | null;
  get view(): View;
  field(name: string): Value;
  index(index: Integer): Value;
  deref(): Value;
  addressOf(): Value;
  cast(type: CType | string): Value;
  containerOf(type: CType | string, member: string): Value;
  read(): number | bigint;
  write(content: Storable): void;
  string(maxLength?: number): string;
  bytes(): Uint8Array;
  toJS(): View;
  toString(): string;
}

declare function valueOf(view: View): Value;

type View = any;

declare function joinNamespaces(lower: Namespace, upper: Namespace): Namespace;

declare function shiftNamespace(namespace: Namespace, offset: Integer): Namespace;

declare function typesEqual(a: CType, b: CType): boolean;

interface Field {
  readonly name: string | null;
  readonly type: CType;
  readonly offset: number | null;
  readonly bitOffset?: number;
  readonly bitSize?: number;
  readonly attributes?: Attributes;
  readonly base?: "direct" | "virtual";
  readonly variant?: { readonly discriminant: Field | null; readonly values: readonly bigint[] | null };
}

declare abstract class Namespace {
  abstract readonly abi: Abi;
  get warnings(): readonly string[];
  findType(name: string): CType | null;
  findTypes(name: string): CType[];
  type(name: string): CType;
  types(): Table<CType>;
  findSymbols(name: string): Table<CSymbol>;
  findSymbol(name: string, options?: { file?: string }): CSymbol | null;
  symbol(name: string, options?: { file?: string }): CSymbol;
  symbols(): Table<CSymbol>;
  symbolAt(address: Integer): CSymbol | null;
}

interface CSymbol {
  readonly name: string;
  readonly kind: "variable" | "function" | "constant";
  readonly type: CType;
  readonly address: bigint | null;
  readonly size: bigint | null;
  readonly value?: bigint;
  readonly external: boolean;
  readonly file?: string | null;
  readonly module?: string | null;
  readonly attributes?: Attributes;
}

interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column?: number;
}

declare const c32be: Namespace;

declare const c32le: Namespace;

declare const c64be: Namespace;

declare const c64le: Namespace;

declare const cllp64be: Namespace;

declare const cllp64le: Namespace;

declare const clp64be: Namespace;

declare const clp64le: Namespace;

type CType = ResolvedType | TypedefType | QualifiedType;

declare function toNames(subject: Namespace | CType): string;

declare function loadNames(path: string, parent: Namespace, options?: NamesOptions): Namespace;

declare function names(parent: Namespace, text: string, options?: NamesOptions): Namespace;
declare function names(parent: Namespace): (strings: TemplateStringsArray, ...values: unknown[]) => Namespace;

declare function connectNames(address: string, path: string, options?: { timeout?: number }): RemoteNamespace;

declare class RemoteNamespace extends Namespace {
  readonly abi: Abi;
  addressOfLine(file: string, line: number): bigint | null;
  close(): void;
}

declare function loadMemory(file: string | Uint8Array): AddressSpace & { close(): void };

declare function saveMemory(subject: HasMemory, file: string, options?: SaveOptions): Range[];

interface AddressSpace {
  read(address: Integer, length: Integer): Uint8Array;
  write(address: Integer, bytes: Uint8Array): void;
  ranges(): readonly Range[];
  isMapped(address: Integer, length?: Integer): boolean;
}

interface Range {
  readonly start: bigint;
  readonly length: bigint;
}

declare function memoryOf(bytes: Uint8Array, base?: Integer): AddressSpace;

declare function copyMemory(subject: HasMemory): AddressSpace;

declare function zeroMemory(length: Integer, base?: Integer): AddressSpace;

declare function shiftMemory(subject: HasMemory, offset: Integer): AddressSpace;

interface ElfDynamicEntry {
  readonly tag: string;
  readonly value: bigint;
  readonly text: string | null;
}

interface ElfNote {
  readonly section: string | null;
  readonly owner: string;
  readonly type: string;
  readonly offset: bigint;
  readonly size: bigint;
  readonly description: string | null;
  readonly data: Uint8Array;
}

interface ElfRelocation {
  readonly table: string;
  readonly offset: bigint;
  readonly type: string;
  readonly symbol: string | null;
  readonly version: string | null;
  readonly addend: bigint | null;
}

interface ElfSection {
  readonly index: number;
  readonly name: string;
  readonly type: string;
  readonly flags: string;
  readonly address: bigint;
  readonly offset: bigint;
  readonly size: bigint;
  readonly entrySize: bigint;
  readonly link: number;
  readonly info: number;
  readonly alignment: bigint;
  readonly loadAddress: bigint;
}

interface ElfSegment {
  readonly index: number;
  readonly type: string;
  readonly flags: string;
  readonly address: bigint;
  readonly physicalAddress: bigint;
  readonly offset: bigint;
  readonly fileSize: bigint;
  readonly memorySize: bigint;
  readonly alignment: bigint;
  readonly sections: readonly string[];
}

interface ElfSymbol {
  readonly table: string;
  readonly index: number;
  readonly name: string;
  readonly demangled: string | null;
  readonly version: string | null;
  readonly address: bigint;
  readonly size: bigint;
  readonly type: string;
  readonly binding: string;
  readonly visibility: string;
  readonly section: string;
  readonly sectionIndex: number | null;
}

interface ElfVersion {
  readonly index: number;
  readonly kind: "defined" | "needed";
  readonly name: string;
  readonly file: string | null;
  readonly flags: string;
  readonly parents: readonly string[];
}

declare function libraryInterface(library: ElfFile): Table<ExportedSymbol>;

interface ExportedSymbol {
  readonly version: string | null;
  readonly scope: "public" | "private";
  readonly name: string;
  readonly demangled: string | null;
  readonly kind: "function" | "variable" | "thread-local";
  readonly size: number | null;
  readonly isDefault: boolean;
  readonly isWeak: boolean;
  readonly prototype: string | null;
  readonly type: CType | null;
}

declare function missingSymbols(program: ElfFile, libraries: ElfFile | readonly ElfFile[]): Table<MissingSymbol>;

interface MissingSymbol {
  readonly kind: "version" | "symbol";
  readonly name: string | null;
  readonly version: string | null;
  readonly library: string | null;
}

declare class Frame {
  readonly index: number;
  readonly pc: bigint;
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
  readonly module: string | null;
  readonly kind: "call" | "inlined" | "signal" | "tail call";
  readonly inlined: boolean;
  readonly guessed: boolean;
  get thread(): Thread;
  get registers(): Readonly<Record<string, bigint>>;
  get arguments(): string;
  locals(): Table<Local>;
  eval(expression: string): Value;
  get c(): (strings: TemplateStringsArray, ...values: unknown[]) => Value;
  toString(): string;
}

interface Local {
  readonly name: string;
  readonly kind: "argument" | "local";
  readonly type: CType;
  readonly value: Value;
}

declare class Module {
  readonly name: string;
  readonly path: string;
  readonly start: bigint;
  readonly end: bigint;
  readonly bias: bigint;
  readonly buildId: string | null;
  get file(): string | null;
  get debugFile(): string | null;
  get status(): string;
  get tried(): readonly string[];
}

declare class Process extends Domain {
  get machine(): string;
  get threads(): Table<Thread>;
  get crashedThread(): Thread | null;
  get signal(): Signal | null;
  get commandLine(): string;
  get modules(): Table<Module>;
  get mappings(): Table<Mapping>;
  get auxv(): Table<AuxiliaryEntry>;
  get warnings(): readonly string[];
  close(): void;
}

declare function findBytes(
  domain: Domain,
  bytes: Uint8Array | readonly number[] | string,
  options?: FindOptions,
): Table<Match>;

declare function findPointers(
  domain: Domain,
  target: Integer | Value,
  options?: FindOptions,
): Table<Match & { pointer: bigint }>;

declare function findRegex(
  subject: Domain | AddressSpace,
  pattern: string | RegExp | Regex,
  options?: FindOptions,
): Table<Match & { length: number; text: string }>;

declare function findString(domain: Domain, text: string, options?: FindOptions): Table<Match & { text: string }>;

interface Match {
  readonly address: bigint;
  readonly where: string;
}

interface Mapping {
  readonly start: bigint;
  readonly end: bigint;
  readonly size: bigint;
  readonly permissions: string | null;
  readonly path: string | null;
  readonly offset: bigint;
  readonly dumped: bigint | null;
}

interface Signal {
  readonly number: number;
  readonly name: string;
  readonly code: string | null;
  readonly cause: string | null;
  readonly address: bigint | null;
}

declare function groupThreads(process: Process): Table<ThreadGroup>;

interface ThreadGroup {
  readonly count: number;
  readonly threads: readonly Thread[];
  readonly stack: string;
  backtrace(): Table<Frame>;
}

declare class Thread {
  readonly id: number;
  get name(): string | null;
  get process(): Process;
  get registers(): Readonly<Record<string, bigint>>;
  backtrace(): Table<Frame>;
  setRegister(name: string, value: Integer): void;
  eval(expression: string): Value;
  toString(): string;
}

declare function whatIs(domain: Domain, address: Integer | Value): AddressInfo;

declare class AddressInfo {
  readonly address: bigint;
  readonly kind: "symbol" | "stack" | "heap" | "module" | "mapping" | "unmapped";
  readonly description: string;
  readonly offset: bigint | null;
  readonly symbol: CSymbol | null;
  readonly module: Module | null;
  readonly thread: Thread | null;
  readonly mapping: Mapping | null;
  toString(): string;
}

declare class Breakpoint {
  get id(): number;
  get kind(): "software" | "hardware" | "write" | "read" | "access";
  get location(): string;
  get addresses(): bigint[];
  get hits(): number;
  remove(): void;
  toString(): string;
}

declare class GdbTarget extends Process {
  get state(): "stopped" | "running" | "ended" | "closed";
  get signal(): Signal | null;
  get lastStop(): Stop | null;
  get breakpoints(): Table<Breakpoint>;
  breakAt(location: string | Integer | Value, options?: Condition | BreakOptions): Breakpoint;
  watch(
    subject: Value | string,
    kind?: "write" | "read" | "access",
    options?: Condition | { readonly condition?: Condition },
  ): Breakpoint;
  cont(): void;
  wait(options?: { readonly timeout?: number }): Stop;
  stop(): Stop;
  step(thread?: Thread): Stop;
  detach(): void;
}

declare class Stop {
  readonly reason: "start" | "breakpoint" | "watchpoint" | "step" | "interrupt" | "signal" | "exited" | "killed";
  readonly thread: Thread | null;
  readonly frame: Frame | null;
  readonly breakpoint: Breakpoint | null;
  readonly signal: Signal | null;
  readonly exitStatus: number | null;
  readonly oldValue: Value | null;
  readonly newValue: Value | null;
  toString(): string;
}

declare function dlinfo(process: Process, module?: Module | string): DlInfo;

interface DlInfo {
  readonly module: string;
  readonly linkMap: Value | null;
  readonly origin: string;
  readonly searchPath: Table<SearchFolder>;
  readonly scope: readonly string[];
}

declare function dladdr(process: Process, address: Integer | Value): DlAddress | null;

declare function dlsym(process: Process, name: string, options?: DlsymOptions): DlSymbol | null;

interface DlAddress {
  readonly file: string;
  readonly base: bigint;
  readonly symbol: string | null;
  readonly address: bigint | null;
}

interface DlSymbol {
  readonly name: string;
  readonly version: string | null;
  readonly module: string;
  readonly kind: "function" | "indirect function" | "variable" | "thread-local" | "label";
  readonly address: bigint | null;
  readonly reason?: string;
}

declare function environmentOf(process: Process, options?: { initial?: boolean }): Table<EnvironmentVariable>;

declare function errnoOf(subject: Thread | Process): { number: number; name: string | null };

declare function errnoName(subject: Process | ElfFile, number: Integer | Value): string | null;

declare function programEnds(subject: Process | ElfFile, module?: Module | string): ProgramEnds;

declare function signalName(subject: Process | ElfFile, number: Integer | Value): string | null;

declare function openArchive(path: string): Archive;

declare class Archive extends ArchiveReader {
  elf(member: string | number | ArchiveMember, options?: ElfOptions): ElfFile;
}

declare function openAccounting(path: string, options?: LogOptions<"linux" | "solaris">): RecordLog<AccountingRecord>;

interface AccountingRecord {
  readonly command: string;
  readonly pid: number | null;
  readonly ppid: number | null;
  readonly uid: number;
  readonly gid: number;
  readonly tty: number | null;
  readonly started: Date;
  readonly elapsed: number;
  readonly userTime: number;
  readonly systemTime: number;
  readonly memory: number;
  readonly io: number;
  readonly blocks: number;
  readonly minorFaults: number | null;
  readonly majorFaults: number | null;
  readonly swaps: number | null;
  readonly status: number;
  readonly flags: readonly string[];
  readonly value: Value;
}

interface ArchiveMember {
  readonly name: string;
  readonly type: string;
  readonly size: bigint;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly user: string | null;
  readonly group: string | null;
  readonly modified: Date;
  readonly link: string | null;
  readonly offset: bigint | null;
  readonly header: Value;
}

declare const exacct: {
  O_RDONLY: number;
  O_WRONLY: number;
  O_RDWR: number;
  O_CREAT: number;
  EO_HEAD: 0;
  EO_TAIL: 1;
  EO_POSN_MSK: 1;
  EO_VALID_HDR: 0;
  EO_NO_VALID_HDR: 2;
  EO_VALIDATE_MSK: 2;
  EO_ERROR: -1;
  EO_NONE: 0;
  EO_GROUP: 1;
  EO_ITEM: 2;
  EXT_TYPE_MASK: 4026531840;
  EXC_CATALOG_MASK: 251658240;
  EXD_DATA_MASK: 16777215;
  EXD_NET_STATS_NAME: number;
  EXD_NET_STATS_CURTIME: number;
  EXD_NET_STATS_IBYTES: number;
  EXD_NET_STATS_OBYTES: number;
  EXD_NET_STATS_IPKTS: number;
  EXD_NET_STATS_OPKTS: number;
  EXD_NET_STATS_IERRPKTS: number;
  EXD_NET_STATS_OERRPKTS: number;
  EXD_NET_DESC_V4SADDR: number;
  EXD_NET_DESC_V4DADDR: number;
  EXD_NET_DESC_V6SADDR: number;
  EXD_NET_DESC_V6DADDR: number;
  EXD_NET_DESC_SPORT: number;
  EXD_NET_DESC_DPORT: number;
  EXD_NET_DESC_PROTOCOL: number;
  EXD_NET_DESC_DSFIELD: number;
  EXD_NET_DESC_NAME: number;
  EXD_NET_DESC_EHOST: number;
  EXD_NET_DESC_EDEST: number;
  EXD_NET_DESC_VLAN_TPID: number;
  EXD_NET_DESC_VLAN_TCI: number;
  EXD_NET_DESC_SAP: number;
  EXD_NET_DESC_PRIORITY: number;
  EXD_NET_DESC_BWLIMIT: number;
  EXD_NET_DESC_DEVNAME: number;
  EXD_FMA_VERSION: number;
  EXD_FMA_LABEL: number;
  EXD_FMA_OSREL: number;
  EXD_FMA_OSVER: number;
  EXD_FMA_PLAT: number;
  EXD_FMA_TODSEC: number;
  EXD_FMA_TODNSEC: number;
  EXD_FMA_NVLIST: number;
  EXD_FMA_MAJOR: number;
  EXD_FMA_MINOR: number;
  EXD_FMA_INODE: number;
  EXD_FMA_OFFSET: number;
  EXD_FMA_UUID: number;
  EXD_FLOW_V4SADDR: number;
  EXD_FLOW_V4DADDR: number;
  EXD_FLOW_V6SADDR: number;
  EXD_FLOW_V6DADDR: number;
  EXD_FLOW_SPORT: number;
  EXD_FLOW_DPORT: number;
  EXD_FLOW_PROTOCOL: number;
  EXD_FLOW_DSFIELD: number;
  EXD_FLOW_UID: number;
  EXD_FLOW_PROJID: number;
  EXD_FLOW_NBYTES: number;
  EXD_FLOW_NPKTS: number;
  EXD_FLOW_CTIME: number;
  EXD_FLOW_LSEEN: number;
  EXD_FLOW_ANAME: number;
  EXD_TASK_START_SEC: number;
  EXD_TASK_START_NSEC: number;
  EXD_TASK_FINISH_SEC: number;
  EXD_TASK_FINISH_NSEC: number;
  EXD_TASK_CPU_USER_SEC: number;
  EXD_TASK_CPU_USER_NSEC: number;
  EXD_TASK_CPU_SYS_SEC: number;
  EXD_TASK_CPU_SYS_NSEC: number;
  EXD_TASK_FAULTS_MAJOR: number;
  EXD_TASK_FAULTS_MINOR: number;
  EXD_TASK_MESSAGES_RCV: number;
  EXD_TASK_MESSAGES_SND: number;
  EXD_TASK_BLOCKS_IN: number;
  EXD_TASK_BLOCKS_OUT: number;
  EXD_TASK_CHARS_RDWR: number;
  EXD_TASK_CONTEXT_VOL: number;
  EXD_TASK_CONTEXT_INV: number;
  EXD_TASK_SIGNALS: number;
  EXD_TASK_SWAPS: number;
  EXD_TASK_SYSCALLS: number;
  EXD_TASK_HOSTNAME: number;
  EXD_TASK_TASKID: number;
  EXD_TASK_PROJID: number;
  EXD_TASK_TAG: number;
  EXD_TASK_ZONENAME: number;
  EXD_TASK_ANCTASKID: number;
  EXD_PROC_START_SEC: number;
  EXD_PROC_START_NSEC: number;
  EXD_PROC_FINISH_SEC: number;
  EXD_PROC_FINISH_NSEC: number;
  EXD_PROC_CPU_USER_SEC: number;
  EXD_PROC_CPU_USER_NSEC: number;
  EXD_PROC_CPU_SYS_SEC: number;
  EXD_PROC_CPU_SYS_NSEC: number;
  EXD_PROC_FAULTS_MAJOR: number;
  EXD_PROC_FAULTS_MINOR: number;
  EXD_PROC_MESSAGES_RCV: number;
  EXD_PROC_MESSAGES_SND: number;
  EXD_PROC_BLOCKS_IN: number;
  EXD_PROC_BLOCKS_OUT: number;
  EXD_PROC_CHARS_RDWR: number;
  EXD_PROC_CONTEXT_VOL: number;
  EXD_PROC_CONTEXT_INV: number;
  EXD_PROC_SIGNALS: number;
  EXD_PROC_SWAPS: number;
  EXD_PROC_SYSCALLS: number;
  EXD_PROC_HOSTNAME: number;
  EXD_PROC_PID: number;
  EXD_PROC_UID: number;
  EXD_PROC_GID: number;
  EXD_PROC_TASKID: number;
  EXD_PROC_PROJID: number;
  EXD_PROC_COMMAND: number;
  EXD_PROC_TTY_MAJOR: number;
  EXD_PROC_TTY_MINOR: number;
  EXD_PROC_ACCT_FLAGS: number;
  EXD_PROC_TAG: number;
  EXD_PROC_ANCPID: number;
  EXD_PROC_WAIT_STATUS: number;
  EXD_PROC_ZONENAME: number;
  EXD_PROC_MEM_RSS_AVG_K: number;
  EXD_PROC_MEM_RSS_MAX_K: number;
  EXD_GROUP_HEADER: number;
  EXD_GROUP_PROC: number;
  EXD_GROUP_TASK: number;
  EXD_GROUP_LWP: number;
  EXD_GROUP_PROC_TAG: number;
  EXD_GROUP_TASK_TAG: number;
  EXD_GROUP_LWP_TAG: number;
  EXD_GROUP_PROC_PARTIAL: number;
  EXD_GROUP_TASK_PARTIAL: number;
  EXD_GROUP_TASK_INTERVAL: number;
  EXD_GROUP_FLOW: number;
  EXD_GROUP_RFMA: number;
  EXD_GROUP_FMA: number;
  EXD_GROUP_NET_LINK_DESC: number;
  EXD_GROUP_NET_FLOW_DESC: number;
  EXD_GROUP_NET_LINK_STATS: number;
  EXD_GROUP_NET_FLOW_STATS: number;
  EXD_NONE: number;
  EXD_VERSION: number;
  EXD_FILETYPE: number;
  EXD_CREATOR: number;
  EXD_HOSTNAME: number;
  EXC_DEFAULT: 0;
  EXC_NONE: 0;
  EXC_LOCAL: 16777216;
  EXT_NONE: 0;
  EXT_UINT8: 268435456;
  EXT_UINT16: 536870912;
  EXT_UINT32: 805306368;
  EXT_UINT64: 1073741824;
  EXT_DOUBLE: 1342177280;
  EXT_STRING: 1610612736;
  EXT_EXACCT_OBJECT: 1879048192;
  EXT_RAW: 2147483648;
  EXT_GROUP: 4026531840;
} & {
  open: typeof open$2;
  pack: typeof pack;
  unpack: typeof unpack;
  Catalog: typeof Catalog;
  Item: typeof Item;
  Group: typeof Group;
};

declare class ExacctFile implements Iterable<ExacctObject> {
  readonly path: string;
  readonly header: Group | null;
  creator(): string | null;
  hostname(): string | null;
  get warnings(): string[];
  next(): RecordHead | null;
  previous(): RecordHead | null;
  get(): ExacctObject | null;
  write(...objects: (ExacctObject | Iterable<ExacctObject>)[]): true;
  get records(): Table<ExacctObject>;
  table(kind: Tag): Table<ExacctRow>;
  [Symbol.iterator](): Iterator<ExacctObject>;
  close(): void;
}

declare abstract class ExacctObject {
  readonly catalog: Catalog;
  readonly size: number;
  get type(): number;
  get kind(): string;
  get offset(): bigint | null;
  abstract get value(): Plain | ExacctObject | readonly ExacctObject[];
  toValue(): Value;
}

declare function openLogins(
  path: string,
  options?: LogOptions<"linux" | "linux-time64" | "solaris">,
): RecordLog<LoginRecord>;

interface LoginRecord {
  readonly type: string;
  readonly user: string;
  readonly line: string;
  readonly id: string;
  readonly pid: number;
  readonly host: string;
  readonly address: string | null;
  readonly time: Date;
  readonly session: number;
  readonly termination: number;
  readonly exit: number;
  readonly value: Value;
}

declare namespace pkcs11 {
  export {
    parseConf,
    readConf,
    type Pkcs11ConfEntry as ConfEntry,
    keyType,
    mechanism,
    mechanismName,
    strerror,
    cast,
    namespace,
    parseUri,
    type Pkcs11Uri as Uri,
  };
}

declare class RecordLog<Row> extends RecordFile {
  readonly layout: string;
  readonly littleEndian: boolean;
  readonly records: Table<Row>;
  get warnings(): readonly string[];
}

interface LayoutRow {
  readonly kind:
    "member" | "vtable pointer" | "base" | "virtual base" | "variant" | "tag" | "hole" | "padding" | "virtual area";
  readonly name: string | null;
  readonly type: CType | null;
  readonly offset: number | null;
  readonly bit: number;
  readonly size: number | null;
  readonly isBitField: boolean;
  readonly depth: number;
}

declare function anatomy(elf: ElfFile): Picture;

declare function diff(before: CType, after: CType): TypeDiff;
declare function diff(before: Namespace | Domain | ElfFile, after: Namespace | Domain | ElfFile): TypeDiff;
declare function diff(before: Table<ExportedSymbol>, after: Table<ExportedSymbol>): InterfaceDiff;
declare function diff(
  before: Value | Uint8Array | MemoryStretch | object,
  after: Value | Uint8Array | MemoryStretch | object,
): DataDiff;

declare function disassemble(subject: Frame | Value, options?: DisassembleOptions): Disassembly;
declare function disassemble(
  domain: Domain | ElfFile,
  where: string | Integer,
  options?: DisassembleOptions,
): Disassembly;

declare class Disassembly extends Picture {
  readonly instructions: Table<Instruction>;
}

interface Instruction extends BareInstruction {
  readonly symbol: string | null;
  readonly file: string | null;
  readonly line: number | null;
  readonly current: boolean;
}

declare function hexdump(subject: Value | Frame | Uint8Array | object, options?: HexdumpOptions): Picture;
declare function hexdump(
  memory: Domain | AddressSpace,
  address: Integer,
  length?: Integer,
  options?: HexdumpOptions,
): Picture;

declare class InterfaceDiff extends Picture implements InterfaceChanges {
  readonly added: readonly ExportedSymbol[];
  readonly removed: readonly ExportedSymbol[];
  readonly changed: readonly SymbolChange[];
}

declare function layout(subject: CType | Value | object, options?: LayoutOptions): Layout;

declare class Layout extends Picture {
  readonly rows: Table<LayoutRow>;
  readonly totals: LayoutTotals;
}

declare function memoryMap(process: Process): Picture;

declare class Picture {
  toString(): string;
}

declare function pointerGraph(subject: Value | object, options?: PointerGraphOptions): Picture;

declare function tree(subject: Value | object, options?: TreeOptions): Picture;

declare class TypeDiff extends Picture implements TypeChanges {
  readonly added: readonly CType[];
  readonly removed: readonly CType[];
  readonly changed: readonly TypeChange[];
}

declare function typeGraph(subject: Namespace | Domain | CType, options?: TypeGraphOptions): TypeGraph;

declare class TypeGraph {
  readonly nodes: readonly CType[];
  readonly edges: readonly TypeEdge[];
  get dot(): string;
  toString(): string;
}

declare class DataDiff extends Picture {
  readonly fields: readonly FieldChange[];
  readonly bytes: readonly ByteChange[];
  readonly same: boolean;
}

declare function toBundle(subject: unknown): MimeBundle;

declare function clearOutput(options?: { wait?: boolean }): void;

declare function display(subject: unknown): DisplayHandle;

interface MimeBundle {
  "text/plain": string;
  "text/html"?: string;
  [mimeType: string]: unknown;
}

declare function hex(value: Integer, digits?: number): string;

declare class OrderedTree<Key = unknown, Data = unknown> implements Iterable<readonly [Key, Data]> {
  constructor(compare?: (a: Key, b: Key) => Integer);
  get size(): number;
  insert(key: Key, data: Data): this;
  delete(key: Key): boolean;
  has(key: Key): boolean;
  get(key: Key): Data | undefined;
  after(key: Key): readonly [Key, Data] | null;
  before(key: Key): readonly [Key, Data] | null;
  between(lower: Key, upper: Key): (readonly [Key, Data])[];
  [Symbol.iterator](): Iterator<readonly [Key, Data]>;
}

declare class RangeSet implements Iterable<Run> {
  constructor(ranges?: Iterable<GivenRange>);
  add(range: GivenRange): this;
  delete(range: GivenRange): this;
  has(value: Integer): boolean;
  overlapping(range: GivenRange): Run[];
  [Symbol.iterator](): Iterator<Run>;
}

declare class Regex {
  readonly source: string;
  constructor(pattern: string | RegExp, options?: { readonly longest?: boolean });
  matches(input: string | Uint8Array): boolean;
  prefixLength(input: string | Uint8Array): number | null;
  find(input: string | Uint8Array, from?: number): RegexMatch | null;
  findAll(input: string | Uint8Array, from?: number): Generator<RegexMatch>;
}

interface RegexMatch {
  readonly start: number;
  readonly end: number;
}

declare class Table<Row> implements Iterable<Row> {
  get length(): number;
  [Symbol.iterator](): Iterator<Row>;
  at(index: number): Row | undefined;
  find(test: ((row: Row, index: number) => unknown) | Partial<Row>): Row | undefined;
  filter(test: ((row: Row, index: number) => unknown) | Partial<Row>): Table<Row>;
  map<Result>(change: (row: Row, index: number) => Result): Table<Result>;
  sortBy(key: keyof Row | ((row: Row) => unknown), order?: "asc" | "desc"): Table<Row>;
  select<Name extends keyof Row & string>(...names: (Name | Name[])[]): Table<Pick<Row, Name>>;
  countBy<Name extends keyof Row>(key: Name): Table<{ key: Row[Name]; count: number }>;
  countBy<Key>(key: (row: Row) => Key): Table<{ key: Key; count: number }>;
  slice(start?: number, end?: number): Table<Row>;
  toArray(): Row[];
  toCSV(): string;
}

declare function table<Row>(rows: Iterable<Row>): Table<Row>;

declare class MemoryFault extends SeicentoError {
  readonly address: bigint;
  readonly reason: string;
  constructor(address: bigint, reason?: string);
}

declare class SeicentoError extends Error {
  constructor(message: string, options?: { cause?: unknown });
}

declare function mkdom(names: Namespace | Domain, bytes: AddressSpace | Domain): Domain;

declare function refine$2<T>(p: T): T;

declare function objectStr(x: Value | View): string;

declare function snamesns(path: string, address?: string): RemoteNamespace | null;

declare function mkzas(length: Integer): AddressSpace;

declare function mksas(bytes: Uint8Array | string): AddressSpace;

declare function asload(filename: string): AddressSpace & { close(): void };

declare function asload_str(bytes: Uint8Array): AddressSpace;

declare function assave(space: AddressSpace | Domain, filename: string): number;

declare function assave_str(space: AddressSpace | Domain): Uint8Array;

declare function ascopy(space: AddressSpace | Domain): AddressSpace;

declare function mkasoff(space: AddressSpace | Domain, offset: Integer): AddressSpace;

declare function mkcoreas(fname: string): CoreSpace;

interface CoreSpace extends AddressSpace {
  readonly [getter: `get${string}`]: () => bigint;
  close(): void;
}

declare function dumpsym(name: string, esym: Value): void;

declare function showelfsym(elfdom: Domain, addr: Value | Integer, strind: Integer): void;

declare function showsym(esym: ElfSym): void;

declare function show_elf_syms(syms: readonly ElfSym[]): void;

declare function show_elf_addrs(syms: readonly ElfSym[]): void;

declare function showelfheader(elfdom: Domain): void;

declare function showsegmentheader(eseg: Value): void;

declare function showsectionheader(elfdom: Domain, sbase: Value, index: Integer): void;

declare function showallelfsectionheaders(elfdom: Domain): void;

declare function getsyms(elfdom: Domain): Map<string, Value>;

declare function getcqctelfsym(edom: Domain, esym: Value, name: string): ElfSym | [];

declare function getelfsyms(edom: Domain): ElfSym[];

declare function elfname(esym: ElfSym): string;

declare function elfaddr(esym: ElfSym): bigint;

declare function elftype(esym: ElfSym): number;

declare function elfvisibility(esym: ElfSym): ElfSym[3];

declare function elfsize(esym: ElfSym): bigint;

declare function elfinfo(esym: ElfSym): number;

declare function elfother(esym: ElfSym): number;

declare function elfshndx(esym: ElfSym): number;

type ElfSym = [
  name: string,
  address: bigint,
  type: number,
  visibility: "global" | "local",
  size: bigint,
  info: number,
  other: number,
  shndx: number,
];

declare function mkelfrec(binfile: Uint8Array | AddressSpace | Domain): ElfRecord;

declare function getelfsecname(edom: Domain, ind: Integer): string;

declare function getelfsection(edom: Domain, name: string): Uint8Array;

declare function getelfsegment(edom: Domain, n: Integer): Uint8Array;

declare function getelfsegmenthdr(edom: Domain, n: Integer): Value;

interface ElfRecord {
  readonly rootns: Namespace;
  readonly elf: Domain;
}

declare function tcpopen(address: string): TcpConnection;

declare function gdbbrk(fd: TcpConnection): void;

declare function gdbc(fd: TcpConnection): void;

declare function gdbrecvpkt(fd: TcpConnection): string;

declare function gdbs(fd: TcpConnection): string;

declare function gdbS(fd: TcpConnection, signal: Integer): string;

declare function gdbg(fd: TcpConnection): Uint8Array;

declare function gdbm(fd: TcpConnection, addr: Integer, len: Integer): Uint8Array;

declare function gdbM(fd: TcpConnection, addr: Integer, bytes: Uint8Array): void;

declare function gdbZ(fd: TcpConnection, type: Integer, addr: Integer, len: Integer): string;

declare function gdbz(fd: TcpConnection, type: Integer, addr: Integer, len: Integer): string;

declare function mkgdbctl(fd: TcpConnection): GdbControl;

interface TcpConnection {
  close(): void;
}

interface GdbControl extends TcpConnection {
  cont(): void;
  stop(): void;
  step(): string;
  wait(): string;
  Z(type: Integer, addr: Integer, len: Integer): string;
  z(type: Integer, addr: Integer, len: Integer): string;
  mem(): AddressSpace;
  reg(): Uint8Array;
}

declare function gentypegraph(ns: Namespace | Domain): Map<CType, CType[]>;

declare function typegraph_node_iter(tg: Map<CType, CType[]>, fn: (from: CType, to: CType[]) => void): void;

declare function typegraph_edge_iter(tg: Map<CType, CType[]>, fn: (from: CType, to: CType) => void): void;

declare function printtypegraph(ns: Namespace | Domain): void;

declare function printtypegraph_dot(ns: Namespace | Domain): void;

declare function all_types(ns: Names): null;

declare function mknsoff(ns: Names, off: Integer): Namespace;

declare function nsdiff(ns1: Names, ns2: Names): [Map<CType, CType>, Map<CType, CType>, Map<CType, CType>];

declare function nsiter(ns: Names, fn: (type: CType) => unknown): null;

declare function nsjoin(ns1: Names, ns2: Names): Namespace;

declare function printns(ns: Names): null;

declare function dumpns(dn: Names): null;

declare function printtype(t: CType): string;

declare function typeequal(t1: CType, t2: CType): boolean;

declare function typenameequal(t1: CType, t2: CType): boolean;

declare function types_with_ptrs(ns: Names): null;

declare function mkrange(start: Integer, length: Integer): Range;

declare function rangeset_create(): RangeSet;

declare function rangeset_contains(set: RangeSet, value: Integer): boolean;

declare function rangeset_insert(set: RangeSet, range: Range): null;

declare function rangeset_delete(set: RangeSet, range: Range): null;

declare function rangeset_enumerate(set: RangeSet): Range[];

declare function rangeset_foreach(set: RangeSet, visit: (range: Range) => unknown): null;

declare function rangeset_intersect(set: RangeSet, range: Range): Range[];

declare function rbtree_create<K = number, D = unknown>(compare: (a: K, b: K) => Integer): OrderedTree<K, D>;

declare function rbtree_insert<K, D>(tree: OrderedTree<K, D>, key: K, data: D): null;

declare function rbtree_delete<K, D>(tree: OrderedTree<K, D>, key: K): boolean;

declare function rbtree_enumerate<K, D>(tree: OrderedTree<K, D>): (readonly [K, D])[];

declare function rbtree_foreach<K, D>(tree: OrderedTree<K, D>, visit: (key: K, data: D) => unknown): null;

declare function rbtree_query<K, D>(tree: OrderedTree<K, D>, key: K): D | null;

declare function rbtree_nearestlargerquery<K, D>(tree: OrderedTree<K, D>, key: K): readonly [K, D] | null;

declare function rbtree_nearestsmallerquery<K, D>(tree: OrderedTree<K, D>, key: K): readonly [K, D] | null;

declare function rbtree_rangequery<K, D>(tree: OrderedTree<K, D>, lower: K, upper: K): (readonly [K, D])[];

declare function rbtree_print<K, D>(tree: OrderedTree<K, D>, fd?: number | { write(text: string): unknown }): null;

declare function re_create(pattern: Text | Regex): Regex;

declare function re_match(pattern: Text | Regex, text: Text): boolean;

declare function re_find(pattern: Text | Regex, text: Text): number;

declare function re_findend(pattern: Text | Regex, text: Text, index?: Integer): number;

interface ProgramOptions extends SearchOptions {
  readonly executable?: string;
  readonly libraryDirs?: readonly string[];
  readonly files?: Readonly<Record<string, string>>;
  readonly allowMismatch?: boolean | readonly string[];
}

type ElfOptions = SearchOptions;

interface GdbOptions extends ProgramOptions {
  readonly architecture?: string;
  readonly timeout?: number;
  readonly readAhead?: boolean;
}

interface LaunchOptions extends GdbOptions {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly gdbserver?: string;
}

type AttachOptions = ProgramOptions;

type Integer = bigint | number;

interface LoadedDomain {
  readonly name: string;
  readonly kind: string;
  readonly machine: string | null;
  readonly size: bigint | null;
  readonly buildId: string | null;
  readonly sha256: string | null;
  readonly hashed: "whole" | "sampled" | null;
}

interface ListOptions {
  readonly type?: string | CType;
  readonly next?: string;
}

interface ListEnding {
  readonly reason: "null" | "head" | "cycle" | "unreadable";
  readonly pointer: bigint;
  readonly description: string;
}

type Storable = number | bigint | boolean | string | null | object;

type Attributes = Readonly<Record<string, unknown>>;

interface Abi {
  readonly littleEndian: boolean;
  readonly pointerSize: number;
  readonly longSize: number;
  readonly charSigned: boolean;
  readonly maxAlignment: number;
  readonly longDouble: { readonly format: FloatFormat; readonly size: number } | null;
}

type ResolvedType =
  | VoidType
  | IntType
  | FloatType
  | ComplexType
  | PointerType
  | ArrayType
  | StructType
  | EnumType
  | FunctionType
  | UndefinedType;

declare class TypedefType extends DerivedType {
  readonly spelling: string;
  readonly attributes?: Attributes | undefined;
  readonly kind = "typedef";
  constructor(spelling: string, target: Lazy<CType>, attributes?: Attributes | undefined);
  get knownSize(): number | null;
}

declare class QualifiedType extends DerivedType {
  readonly qualifier: "const" | "volatile" | "restrict" | "_Atomic";
  readonly kind = "qualified";
  constructor(qualifier: "const" | "volatile" | "restrict" | "_Atomic", target: Lazy<CType>);
  get knownSize(): number | null;
}

interface NamesOptions extends IncludeOptions {
  readonly variables?: Readonly<Record<string, Integer>>;
}

type HasMemory = AddressSpace | { readonly memory: AddressSpace };

interface SaveOptions {
  readonly ranges?: Iterable<{ readonly start: Integer; readonly length: Integer }>;
}

interface AuxiliaryEntry {
  readonly type: number;
  readonly name: string | null;
  readonly value: bigint;
  readonly text: string | null;
}

interface FindOptions {
  readonly start?: Integer;
  readonly end?: Integer;
  readonly align?: number;
  readonly limit?: number;
}

type Condition = (frame: Frame) => unknown;

interface BreakOptions {
  readonly condition?: Condition;
  readonly hardware?: boolean;
  readonly pending?: boolean;
}

interface SearchFolder {
  readonly path: string;
  readonly source: "RPATH" | "LD_LIBRARY_PATH" | "RUNPATH" | "default";
}

interface DlsymOptions {
  readonly version?: string;
  readonly handle?: Module | string;
  readonly after?: Module | string;
  readonly thread?: Thread;
}

interface EnvironmentVariable {
  readonly name: string;
  readonly value: string | null;
}

interface ProgramEnds {
  readonly etext: bigint;
  readonly edata: bigint;
  readonly end: bigint;
}

declare class ArchiveReader extends RecordFile {
  readonly members: Table<ArchiveMember>;
  readonly symbols: Table<ArchiveSymbol>;
  get warnings(): readonly string[];
  bytes(member: string | number | ArchiveMember): Uint8Array;
}

interface LogOptions<Layout extends string> {
  readonly layout?: Layout;
  readonly littleEndian?: boolean;
}

declare function open$2(path: string, flags?: number, options?: ExacctOptions): ExacctFile;

declare function pack(...objects: (ExacctObject | Iterable<ExacctObject>)[]): Uint8Array;

declare function unpack(bytes: Uint8Array): ExacctObject;

declare class Catalog {
  constructor(tag: Tag);
  constructor(type: number | string, catalog: number | string, id: number | string);
  static register(
    prefix: string,
    catalogId: number,
    exported: boolean | number,
    ...ids: (string | number | Readonly<Record<string, number>> | readonly (string | number)[])[]
  ): Record<string, number>;
  value(): number;
  type(): number;
  catalog(): number;
  id(): number;
  type_str(): string;
  catalog_str(): string;
  id_str(): string;
  names(): [type: string, catalog: string, id: string];
  [Symbol.iterator](): Iterator<number>;
  valueOf(): number;
  toString(): string;
}

declare class Item extends ExacctObject {
  constructor(tag: Tag, value: Plain | ExacctObject);
  get value(): Plain | ExacctObject;
}

declare class Group extends ExacctObject implements Iterable<ExacctObject> {
  constructor(tag: Tag, ...members: (ExacctObject | Iterable<ExacctObject>)[]);
  get value(): readonly ExacctObject[];
  find(kind: Tag): ExacctObject | null;
  [Symbol.iterator](): Iterator<ExacctObject>;
}

interface RecordHead {
  readonly type: number;
  readonly catalog: Catalog;
}

type Tag = Catalog | number | string;

type ExacctRow = Record<string, Plain>;

type Plain = number | bigint | string | Uint8Array | null;

declare function parseConf(text: string, file?: string): Table<Pkcs11ConfEntry>;

declare function readConf(path: string): Table<Pkcs11ConfEntry>;

interface Pkcs11ConfEntry {
  readonly line: number;
  readonly name: string;
  readonly policy: "enabledlist" | "disabledlist";
  readonly mechanisms: readonly string[];
  readonly noRandom: boolean;
  readonly settings: Readonly<Record<string, string>>;
}

declare function keyType(subject: Integer | Value | string): string | null;

declare function mechanism(name: string): number;

declare function mechanismName(mechanism: Integer | Value): string;

declare function strerror(code: Integer | Value): string;

declare function cast(subject: Value, type?: string): Value;

declare function namespace(parent?: Namespace): Namespace;

declare function parseUri(uri: string): Pkcs11Uri;

declare class Pkcs11Uri {
  readonly path: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, string | readonly string[]>>;
  readonly hidden: readonly string[];
  reveal(name?: string): string | null;
  toString(): string;
}

declare abstract class RecordFile {
  readonly path: string;
  readonly kind: string;
  readonly structure: Domain;
  abstract get warnings(): readonly string[];
  close(): void;
}

interface MemoryStretch {
  readonly memory: Domain | AddressSpace;
  readonly start: Integer;
  readonly length: Integer;
}

interface DisassembleOptions {
  readonly count?: number;
  readonly source?: boolean;
  readonly syntax?: "att" | "intel";
  readonly thumb?: boolean;
  readonly machine?: string;
}

interface BareInstruction {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  readonly mnemonic: string;
  readonly operands: string;
  readonly target: bigint | null;
}

interface HexdumpOptions {
  readonly width?: number;
  readonly offset?: Integer;
  readonly length?: Integer;
}

interface InterfaceChanges {
  readonly added: readonly ExportedSymbol[];
  readonly removed: readonly ExportedSymbol[];
  readonly changed: readonly SymbolChange[];
}

interface SymbolChange {
  readonly name: string;
  readonly what: readonly ("version" | "default" | "kind" | "size" | "prototype")[];
  readonly before: ExportedSymbol;
  readonly after: ExportedSymbol;
}

interface LayoutOptions {
  readonly cacheLine?: number;
}

interface LayoutTotals {
  readonly size: number;
  readonly usedBytes: number;
  readonly holes: number;
  readonly holeBytes: number;
  readonly paddingBytes: number;
  readonly innerBytes: number;
}

interface PointerGraphOptions {
  readonly follow?: readonly string[];
  readonly depth?: number;
  readonly nodes?: number;
}

interface TreeOptions {
  readonly depth?: number;
  readonly items?: number;
  readonly open?: number;
}

interface TypeChanges {
  readonly added: readonly CType[];
  readonly removed: readonly CType[];
  readonly changed: readonly TypeChange[];
}

interface TypeChange {
  readonly name: string;
  readonly before: CType;
  readonly after: CType;
  readonly members: readonly MemberChange[];
}

interface TypeGraphOptions {
  readonly from?: CType | string;
  readonly depth?: number;
}

interface TypeEdge {
  readonly from: CType;
  readonly member: string;
  readonly to: CType;
}

interface FieldChange {
  readonly path: string;
  readonly before: string | null;
  readonly after: string | null;
}

interface ByteChange {
  readonly offset: number;
  readonly length: number;
  readonly before: readonly (number | null)[];
  readonly after: readonly (number | null)[];
}

declare class DisplayHandle {
  update(subject: unknown): void;
}

interface Run {
  readonly start: bigint;
  readonly length: bigint;
}

interface GivenRange {
  readonly start: Integer;
  readonly length: Integer;
}

type Names = Namespace | Domain;

type Text = string | Uint8Array;

interface SearchOptions {
  readonly debugDirs?: readonly string[];
  readonly sysroot?: string;
  readonly sourceDirs?: readonly string[];
}

type FloatFormat = "binary16" | "bfloat16" | "binary32" | "binary64" | "binary128" | "x87" | "double-double";

declare class VoidType extends TypeBase {
  readonly kind = "void";
  readonly spelling: string;
}

declare class IntType extends ScalarType {
  readonly signed: boolean;
  readonly encoding: "integer" | "character" | "boolean";
  readonly kind = "int";
  constructor(spelling: string, size: number, signed: boolean, encoding?: "integer" | "character" | "boolean");
}

declare class FloatType extends ScalarType {
  readonly format: FloatFormat | null;
  readonly kind = "float";
  constructor(spelling: string, size: number | null, format: FloatFormat | null);
}

declare class ComplexType extends ScalarType {
  readonly part: FloatType | IntType;
  readonly kind = "complex";
  constructor(spelling: string, size: number | null, part: FloatType | IntType);
  get fields(): readonly Field[];
}

declare class PointerType extends DerivedType {
  readonly sigil: string;
  readonly alias: string | null;
  readonly kind = "pointer";
  constructor(target: Lazy<CType>, size: number, sigil?: string, alias?: string | null);
  get knownSize(): number;
}

declare class ArrayType extends DerivedType {
  readonly length: number | null;
  readonly kind = "array";
  constructor(element: Lazy<CType>, length: number | null);
  get knownSize(): number | null;
}

declare class StructType extends TypeBase {
  readonly keyword: "struct" | "union" | "class";
  readonly tag: string | null;
  readonly kind: "struct" | "union";
  constructor(keyword: "struct" | "union" | "class", tag: string | null, body: Lazy<StructBody | null>);
  get body(): StructBody | null;
  get knownSize(): number | null;
}

declare class EnumType extends DerivedType {
  readonly tag: string | null;
  readonly kind = "enum";
  readonly keyword = "enum";
  constructor(tag: string | null, underlying: Lazy<CType>, constants: Lazy<readonly EnumConstant[]>);
  get constants(): readonly EnumConstant[];
  get underlying(): IntType | null;
  get knownSize(): number | null;
}

declare class FunctionType extends DerivedType {
  readonly variadic: boolean;
  readonly prototyped: boolean;
  readonly kind = "function";
  constructor(returns: Lazy<CType>, parameters: Lazy<readonly Parameter[]>, variadic?: boolean, prototyped?: boolean);
  get parameters(): readonly Parameter[];
}

declare class UndefinedType extends TypeBase {
  readonly spelling: string;
  readonly kind = "undefined";
  constructor(spelling: string);
}

declare abstract class DerivedType extends TypeBase {
  constructor(target: Lazy<CType>);
  get target(): CType;
}

type Lazy<T> = T | (() => T);

interface IncludeOptions {
  readonly includeDirs?: readonly string[];
}

interface ArchiveSymbol {
  readonly name: string;
  readonly member: ArchiveMember | null;
}

interface ExacctOptions {
  readonly creator?: string;
  readonly position?: number;
  readonly aflags?: number;
  readonly mode?: number;
  readonly hostname?: string | null;
}

interface MemberChange {
  readonly name: string;
  readonly change: "added" | "removed" | "moved" | "changed";
  readonly before: MemberState | null;
  readonly after: MemberState | null;
}

declare abstract class TypeBase {
  get file(): string | null;
  get module(): string | null;
  get name(): string;
  get knownSize(): number | null;
  get size(): number;
  get fields(): readonly Field[];
  get resolved(): ResolvedType;
  toString(): string;
}

declare abstract class ScalarType extends TypeBase {
  readonly spelling: string;
  constructor(spelling: string, size: number | null);
  get knownSize(): number | null;
}

interface StructBody {
  readonly size: number | null;
  readonly fields: readonly Field[];
  readonly alignment?: number;
  readonly attributes?: Attributes;
}

interface EnumConstant {
  readonly name: string;
  readonly value: bigint;
}

interface Parameter {
  readonly name: string | null;
  readonly type: CType;
  readonly attributes?: Attributes;
}

interface MemberState {
  readonly type?: CType;
  readonly offset?: number | null;
  readonly size?: number | null;
  readonly bitOffset?: number;
  readonly bitSize?: number;
  readonly value?: bigint;
}
