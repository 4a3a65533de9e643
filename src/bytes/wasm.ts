import fs from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { compiledFile } from "../support/package-files.js";

/** The part of the global `WebAssembly` that is used; its own declarations come only with the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** The size of the pages in which a module's memory grows. */
export const WASM_PAGE_SIZE = 64 * 1024;

/** An instance never gives memory back, so one that has grown past this should be let go after use. */
export const MOST_KEPT_WASM_BYTES = 64 * 2 ** 20;

/** A module's memory. Growing it detaches every view of its `buffer`. */
export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** Compiled WebAssembly. */
export interface WasmModule {
  /** What a worker can be sent and give to `wasmModuleOf`, so that both threads share the machine code. */
  readonly compiled: object;
  /** The exports of a fresh instance. */
  instantiate<Exports>(imports?: object): Exports;
}

/** A module that has been compiled already, perhaps by another thread. */
export function wasmModuleOf(compiled: object): WasmModule {
  return {
    compiled,
    instantiate: <Exports>(imports = {}) => new WebAssembly.Instance(compiled, imports).exports as Exports,
  };
}

/** Compiles, synchronously, the WebAssembly in a file of an installed package. */
export function compileWasm(file: string): WasmModule {
  return wasmModuleOf(new WebAssembly.Module(fs.readFileSync(createRequire(import.meta.url).resolve(file))));
}

/**
 * The same for our own AssemblyScript in `src/FOLDER/assembly/`, as the build left it. An instance reserves 10 GiB of
 * addresses, which `ulimit -v` may forbid. The build's translation of the module to JavaScript is then used instead.
 */
export function compileAssembly(folder: string): WasmModule {
  const native = wasmModuleOf(new WebAssembly.Module(fs.readFileSync(compiledFile(`${folder}/assembly.wasm`))));
  let translated: WasmModule["instantiate"] | null = null;
  function instantiate<Exports>(imports = {}): Exports {
    if (translated) return translated(imports);
    try {
      return native.instantiate(imports);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      translated = createRequire(import.meta.url)(fileURLToPath(compiledFile(`${folder}/assembly.cjs`)));
      return instantiate(imports);
    }
  }
  return { compiled: native.compiled, instantiate };
}
