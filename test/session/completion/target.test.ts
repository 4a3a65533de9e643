import { beforeAll, describe, expect, test } from "vitest";
import { contents, run, sharedKernel } from "../../jupyter/helpers.js";

const kernel = sharedKernel();

const SETUP = `
const ns = names(clp64le, \`
  struct point { int x; int y; unsigned seen : 1; };
  struct node { struct node *next; struct point at; struct point path[2]; char name[8]; union { int raw; float real; }; };
  typedef struct node node_t;
  enum colour { RED, GREEN };
  @0x10 struct node first; @0x100 struct node *head; @0x108 int count; @0x10c int counter;\`);
const d = new Domain(ns, memoryOf(new Uint8Array(512)));
d.eval("head = &first");
const value = d.eval("head"), view = value.view, path = view.path, box = { views: [view] }, point = d.type("struct point");
const frame = { scope: (d as any).scope, eval: (text: string) => d.eval(text) };
const elf = openElf("notebooks/samples/weather");
let touched = 0;
const spy = new Domain(ns, { ranges: () => [{ start: 0n, length: 512n }], isMapped: () => true,
  read: (_, length) => (touched++, new Uint8Array(Number(length))), write: () => void touched++ });
const sly: any = { get d() { touched++; return d }, get scope() { touched++; return null }, make() { touched++; return d },
  proxy: new Proxy({}, new Proxy({}, { get: () => void touched++ })) };`;

beforeAll(async () => expect((await run(kernel(), SETUP)).reply.traceback).toBeUndefined());

/** Sends a request with the cursor at the `|`, or else at the end. */
function ask(type: string, marked: string) {
  const cursor_pos = [...marked.split("|")[0]].length;
  return kernel().request("shell", type, { code: marked.replace("|", ""), cursor_pos });
}

const matches = async (code: string): Promise<string[]> => (await ask("complete_request", code)).matches;

describe("%%c", () => {
  async function shown(code: string): Promise<string[]> {
    const { messages, result, reply } = await run(kernel(), code);
    expect(reply).toMatchObject({ status: "ok" });
    const texts = contents(messages, "display_data").map(({ data }) => data["text/plain"]);
    return result === undefined ? texts : [...texts, result];
  }
  const values = (...numbers: number[]) => numbers.map((number) => expect.stringMatching(`\\b${number}\\b`));

  test.each<[string, number[]]>([
    ["%%c d\ncounter = 11\ncounter; counter += 11; // twice\n\n/* a; b\n */ *&counter + 11", [11, 11, 22, 33]],
    ["%%c d\r\n20 +\r\n3\r\n(40\r\n+ 4)\r\nhead\r\n  ->at.y + 55", [23, 44, 55]],
    ["%%c [d][0] // the domain\nsizeof(struct point)", [12]],
    ["%%c frame\n6 * 7", [42]],
    ["%%c { eval: (text: string) => d.eval(text) }\n6 * 7; 17", [42, 17]],
    ["%%c elf\nsizeof(long) * 9", [72]],
    ['%%c d\nsizeof "`${touched++}\\"; x"', [18]],
    ["%%c d\n// nothing", []],
  ])("shows each value of %j", async (code, numbers) => {
    expect(await shown(code)).toEqual(values(...numbers));
  });

  test.each([
    ["%%c d\n1\n2;  head->nxet", /next[^]*line 3, column 11/],
    ["%%c { eval: (text: string) => d.eval(text) }\n1\n2;  head->nxet", /line 3, column 11/],
    ["%%c d\ncount = 9\n1 +* ;", /line 3, column 5/],
    ["%%c\n1", /must be followed by a domain/],
    ["%%c 5\n1", /must be followed by a domain/],
    ["%%c nowhere\n1", /Cannot find name 'nowhere'/],
  ])("%j is refused", async (code, message) => {
    expect((await run(kernel(), code)).reply.evalue).toMatch(message);
    expect((await run(kernel(), 'd.eval("count").read()')).result).toBe("0");
  });
});

describe("completion", () => {
  const POINT = ["seen", "x", "y"];

  test.each<[string, string[]]>([
    ["view.", ["at", "name", "next", "path", "raw", "real"]],
    ["value.view.next.next?.next.path[1].", POINT],
    ["path[touched + 1].", POINT],
    ["path.", ["length"]],
    ["console.log(box.views[0].at.|)", POINT],
    ['d.variable("first").field("path").index(1).view.', POINT],
    ['const fresh = d.eval("head->next").view;\nfresh.at.', POINT],
    ['d.at(0x10n, point).addressOf().deref().cast("node_t").view.r', ["raw", "real"]],
    ["d.c`${view}.at`.view.", POINT],
    ['valueOf(view.at).field("', POINT],
    ['value.field("n|")', ["name", "next"]],
    ['d.eval("1 + cou|")', ["count", "counter"]],
    ["d.eval('GR", ["GREEN"]],
    ['frame.eval("2 * head->path[count].', POINT],
    ['d.eval("((struct point *)0)->', POINT],
    ['d.eval("(struct p', ["point"]],
    ['d.eval("sizeof(node', ["node_t"]],
    ['d.eval("offsetof(struct point, ', POINT],
    ['d.eval("container_of(&head->at, struct node, a', ["at"]],
    ['d.eval("container_of(&head->at, node_t, at)->p', ["path"]],
    ["d.c`${value}->ne|`", ["next"]],
    ["d.c`${1} + ${view.next}->path[${touched}].", POINT],
    ["d.c`((${point} *)0)->", POINT],
    ["d.c`hea", ["head"]],
    ["%%c d\ncount // '😀\n(*head).at.|\ncount", POINT],
    ["%%c d\nhea", ["head"]],
    ["%%c d\n// hea", []],
    ["%%c d\nnothing->", []],
    ["%%c elf.structure\nehdr.e_ma", ["e_machine"]],
    ["%%c elf\nmai", ["main"]],
    ["%%c elf.struc", ["structure"]],
    ["elf.header.view.e_ma", ["e_machine"]],
    ['d.type("struct n', ["struct node"]],
    ['ns.type("nod', ["node_t", "struct node"]],
    ['d.at(16, "enum ', ["enum colour"]],
    ['value.cast("poi', ["struct point"]],
    ['value.containerOf("struct po', ["struct point"]],
    ['value.containerOf("struct point", "', POINT],
    ['d.variable("fi', ["first"]],
  ])("of %j", async (code, expected) => {
    expect(await matches(code)).toEqual(expected);
  });

  test("replaces only what has been typed of the name", async () => {
    expect(await ask("complete_request", '"😀"; d.eval("head->ne|")')).toMatchObject({
      cursor_start: 19,
      cursor_end: 21,
    });
  });

  test("runs none of the user's code, and neither reads nor writes the target", async () => {
    const refused = ['sly.d.eval("hea', 'sly.eval("hea', 'sly.make().eval("hea', 'sly.proxy.eval("hea', "sly.proxy.a."];
    const lengths = ['spy.eval("(*head@(count = 1))[0].', 'spy.at(0, "node_t[count++]").view[0].'];
    for (const code of [...refused, ...lengths, "%%c sly.make()\nhea"]) {
      expect(await matches(code)).toEqual([]);
      await ask("inspect_request", code);
    }
    expect(await matches('spy.eval("(head = head->next)->at.')).toEqual(POINT);
    expect(await matches('spy.eval("head++").view.next.at.')).toEqual(POINT);
    expect(await matches("d.c`${sly.proxy} + head->at.")).toEqual(POINT);
    expect((await run(kernel(), "touched")).result).toBe("0");
  });

  test("is capped, and still spans the names it leaves out", async () => {
    const constants = "Array.from({ length: 3000 }, (_, n) => `K${1000 + n}`).join()";
    await run(kernel(), `const big = new Domain(names(clp64le, "enum k {" + ${constants} + "};"), d.memory)`);
    const found = await matches('big.eval("K');
    expect([found.length, found[0], found.at(-1)]).toEqual([1000, "K1000", "K3999"]);
  });
});

describe("inspection", () => {
  test.each([
    ["view.ne|xt", /^struct node \*next$/],
    ["view.at.seen", /^unsigned int seen : 1$/],
    ['d.eval("head->pa|th[0]")', /^struct point path\[2\]$/],
    ["%%c d\nhe|ad->next", /^struct node \*head$/],
    ['d.type("str|uct point")', /struct point/],
    ['d.variable("count|")', /^int count$/],
    ['d.eval("|")', /The value of a C expression/],
  ])("of %j", async (code, expected) => {
    expect((await ask("inspect_request", code)).data["text/plain"]).toMatch(expected);
  });

  test.each(["undefinedName", "%%c d\nparseInt"])("finds nothing for %j", async (code) => {
    expect(await ask("inspect_request", code)).toMatchObject({ found: false });
  });
});
