// Objects to call methods on, and right arguments to stand beside a wrong one.
import fs from "node:fs";

/** The working folder holds copies of the samples. No address here can be connected to, and no program can be run. */
export function specimens(seicento, cqct) {
  const { clp64le, exacct, openCore, openElf } = seicento;
  const core = openCore("orders.core");
  const elf = openElf("orders");
  const thread = core.crashedThread;
  const namespace = seicento.names(clp64le, "struct node { struct node *next; int a[2]; }; @16 struct node head;");
  const domain = new seicento.Domain(namespace, seicento.zeroMemory(64));
  const node = domain.variable("head");
  const edom = cqct.mkelfrec(fs.readFileSync("orders")).elf;
  const [esym] = cqct.getsyms(edom).values();
  const [elfSym] = cqct.getelfsyms(edom);
  const recorded = seicento.record(openCore("orders.core"));
  const rows = () => seicento.table([{ name: "a" }, { name: "b" }]);
  const tree = () => new seicento.OrderedTree().insert(1, 1);
  const ranges = () => new seicento.RangeSet([{ start: 0, length: 8 }]);
  const tag = new exacct.Catalog(exacct.EXT_UINT32 | exacct.EXD_PROC_PID);
  const item = new exacct.Item(tag, 1);
  const memories = [seicento.memoryOf(new Uint8Array(64)), seicento.shiftMemory(domain, 1), elf.domain.memory];

  const instances = {
    AddressSpace: () => [domain.memory, core.memory, ...memories],
    Archive: () => [seicento.openArchive("libweather.a")],
    CoreSpace: () => [cqct.mkcoreas("orders.core")],
    CType: () => [node.type, node.field("a").type],
    Domain: () => [domain, core, elf.domain, recorded],
    ElfFile: () => [elf],
    ExacctFile: () => [
      exacct.open("build.exacct"),
      exacct.open("new.exacct", fs.constants.O_CREAT | 2, { creator: "a" }),
    ],
    Frame: () => [thread.backtrace().at(0)],
    Namespace: () => [clp64le, namespace, core.namespace, elf.domain.namespace, recorded.namespace],
    OrderedTree: () => [tree()],
    RangeSet: () => [ranges()],
    Recorder: () => [recorded],
    Regex: () => [new seicento.Regex("a")],
    Table: () => [rows()],
    Thread: () => [thread],
    TypedList: () => [seicento.walkList(node)],
    TypedValue: () => [node],
    Value: () => [node, node.field("next"), node.field("a"), node.field("a").index(0), domain.at(0, "char[4]")],
  };

  const paths = {
    openCore: "orders.core",
    mkcoreas: "orders.core",
    openArchive: "libweather.a",
    openAccounting: "pacct",
    openLogins: "wtmp",
    loadNames: "a.names",
    saveMemory: "saved",
    assave: "saved",
    "exacct.open": "build.exacct",
    "Recorder.save": "saved",
  };
  fs.writeFileSync("a.names", "@include <b.names>\n@N int a;");

  /** The first whose pattern matches `function(parameter: type)` gives the argument. */
  const choices = [
    [/\(options:/, () => undefined],
    [/\(address: string|^snamesns\(address|^launch\(program/, () => "no/such thing"],
    [/\(pid:/, () => -1],
    [/\((path|file|filename|fname): string/, (name) => paths[name] ?? "orders"],
    [/\((edom|elfdom):/, () => edom],
    [/\((esym|eseg|sbase): Value/, () => esym],
    [/: ElfSym\)/, () => elfSym],
    [/\(member: string \| number/, () => 0],
    [/\(member:/, () => "next"],
    [/^names\(text/, () => "@include <b.names>\n@N int a;"],
    [/\((type|name): (string \| )?CType|\(type: string/, () => "struct node"],
    [/\((name|where): string/, () => "main"],
    [/\(key: keyof|\(key: Name/, () => "name"],
    [/: \(.*=>/, () => () => 0],
    [/: (Process|P|Thread \| Process)\b/, () => core],
    [/: (Namespace|Names)\b/, () => namespace],
    [/: (Domain|HasMemory|AddressSpace \| Domain)/, (name) => (name === "disassemble" ? elf : domain)],
    [/: AddressSpace/, () => domain.memory],
    [/: ElfFile/, () => elf],
    [/: Frame/, () => thread.backtrace().at(0)],
    [/: Value/, () => node],
    [/: CType/, () => node.type],
    [/: OrderedTree/, tree],
    [/: RangeSet/, ranges],
    [/: (Given)?Range/, () => ({ start: 0, length: 8 })],
    [/: Map/, () => cqct.gentypegraph(namespace)],
    [/: Table/, rows],
    [/: Uint8Array/, () => new Uint8Array(8)],
    [/: (Tag|Catalog)/, () => tag],
    [/ExacctObject/, () => item],
    [/\(flags:/, () => 0],
    [/: (Integer|number|bigint|Key|K)\b/, () => 1],
    [/: (string|Text)/, () => "a"],
  ];

  /** A function that makes a right argument. */
  function makerFor(name, parameter, type) {
    const [, make] = choices.find(([pattern]) => pattern.test(`${name}(${parameter}: ${type})`)) ?? [];
    return () => make?.(name);
  }
  return { instances, makerFor };
}
