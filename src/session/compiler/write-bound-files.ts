// A build step: stores the declarations that cells are checked against, ready parsed and bound.
import { BoundFilesWriter } from "./bound-files.js";
import { internals } from "./internals.js";
import { optionalRoots, options } from "./options.js";
import { ts } from "./typescript.js";

const writer = new BoundFilesWriter();
const host = ts.createCompilerHost(options);
host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
host.getSourceFile = (path, settings) => {
  const file = ts.createSourceFile(path, ts.sys.readFile(path)!, settings);
  internals.bindSourceFile(file, options);
  writer.add(file);
  return file;
};
// The package may be run by a later Node than the one that builds it.
ts.createProgram(Object.values(optionalRoots), { ...options, lib: ["lib.esnext.d.ts"] }, host);
writer.write();
