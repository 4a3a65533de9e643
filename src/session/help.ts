/** The one-screen guide that `help()` shows. */
export const guide = `Seicento looks inside programs. Cells are TypeScript, and the whole library is in scope.
They run with your full rights. New here? Start with tour.ipynb, or docs/guide.md in the repository.

Open a file
  const ls = openElf("/bin/ls")
  ls.sections, ls.segments, ls.symbols     tables: filter, sortBy, select, countBy, toCSV
  ls.header                                a struct tree
  hexdump(ls.header)                       its bytes, coloured by field
  layout(ls.header)                        its offsets, holes and cache lines
  domains()                                what this session has loaded

Explain a crash
  const core = openCore("core")            show it for the signal, backtrace and source
  core.crashedThread!.backtrace().at(0)    a frame, with locals() and eval()
  walkList(core.eval("queue->head"))       also findString, findPointers, whatIs, groupThreads
  core.variable("queue").view.head         plain JavaScript that reads on demand
  pointerGraph(core.variable("queue"))     also tree, memoryMap, disassemble, diff

Watch it run
  const app = launch("./app")              or connectGdb("host:port"); attach(pid) only reads
  app.breakAt("main"); app.cont()          then app.wait(); also watch, step and stop

Evaluate C
  core.eval("queue->head->weight")         one expression, at the target's widths
  %%c core                                 as a cell's first line: the rest is C, one expression to a line

Cells
  The last expression is shown; display(x) shows something at once.
  Variables, types and imports last from cell to cell, and a cell can be run again.
  await works at the top level. Import packages, node: modules and your own .ts files.
  Type errors stop a cell before it runs; start it with // @ts-nocheck to run it anyway.
  input("Name: ") asks for a line; add { password: true } to hide it.
  Tab completes, Shift+Tab describes, and an interrupt keeps your variables.`;
