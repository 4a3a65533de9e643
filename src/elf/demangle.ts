import { Buffer } from "node:buffer";
import { compileWasm, type WasmModule } from "../bytes/wasm.js";
import { lazy } from "../support/lazy.js";

const MANGLED = /^_(Z|R[A-Z0-9])[!-~]+$/;
const LONGEST_NAME = 64 * 1024;

/** The library's WebAssembly exports. Its own loader needs a bundler, so they are called directly. */
interface Demangler {
  readonly memory: { readonly buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(address: number, size: number, alignment: number): void;
  /** Takes over the argument's memory, and returns the address and size of the result. */
  demangle_any(address: number, size: number): [number, number];
}

const library: () => WasmModule = lazy(() => compileWasm("gecko-profiler-demangle/index_bg.wasm"));
let idle: Demangler | null = null;

function run(demangler: Demangler, name: string): string {
  const input = demangler.__wbindgen_malloc(name.length, 1);
  Buffer.from(demangler.memory.buffer).write(name, input, "latin1");
  const [output, size] = demangler.demangle_any(input, name.length);
  const text = Buffer.from(demangler.memory.buffer, output, size).toString();
  demangler.__wbindgen_free(output, size, 1);
  return text;
}

/** The source form of a C++ or Rust symbol; null if it is not mangled, or cannot be understood. */
export function demangle(symbol: string): string | null {
  if (!MANGLED.test(symbol) || symbol.length > LONGEST_NAME) return null;
  const [name] = symbol.split("@");
  // An instance that traps or is interrupted may be corrupt, so it is put back only after a clean run.
  const demangler =
    idle ?? library().instantiate<Demangler>({ "./index_bg.js": { __wbindgen_init_externref_table() {} } });
  idle = null;
  try {
    const text = run(demangler, name);
    idle = demangler;
    // A name that the library cannot read comes back whole, or without its underscore.
    if (text === name || text === name.slice(1)) return null;
    // The library puts the derived class first, and it is the base that is in the derived class.
    return name.startsWith("_ZTC") ? text.replace(/ for (.+)-in-(.+)/, " for $2-in-$1") : text;
  } catch {
    return null;
  }
}
