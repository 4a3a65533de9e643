import fs from "node:fs";
import { createRequire } from "node:module";

/** The part of the global `WebAssembly` that is used; its own declarations come only with the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

/** Compiled WebAssembly. */
export interface WasmModule {
  /** The exports of a fresh instance. */
  instantiate<Exports>(imports?: object): Exports;
}

/** Compiles, synchronously, the WebAssembly in a file of an installed package. */
export function compileWasm(file: string): WasmModule {
  const module = new WebAssembly.Module(fs.readFileSync(createRequire(import.meta.url).resolve(file)));
  return { instantiate: <Exports>(imports = {}) => new WebAssembly.Instance(module, imports).exports as Exports };
}
