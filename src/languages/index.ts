// Puts our printers in force. They cost nothing until a value of one of their types is looked at.
import { addClassFinder } from "../domain/printers/dynamic.js";
import { addPrinter } from "../domain/printers/registry.js";
import { CXX_PRINTER } from "./c++/printer.js";
import { VTABLE_FINDER } from "./c++/vtables.js";
import { GO_PRINTER } from "./go/printer.js";
import { RUST_PRINTER } from "./rust/printer.js";

for (const printer of [CXX_PRINTER, RUST_PRINTER, GO_PRINTER]) addPrinter(printer);
addClassFinder(VTABLE_FINDER);
