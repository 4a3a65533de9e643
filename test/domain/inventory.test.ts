import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { domains, openCore, openFile, toBundle } from "../../src/index.js";
import { folderWith } from "../cli/seicento.js";

const sample = (name: string): Buffer => fs.readFileSync(new URL(`../../notebooks/samples/${name}`, import.meta.url));

describe("domains()", () => {
  it("gives the size and hash of a core as it is stored, even once it is closed", () => {
    const [name, bytes] = [path.join(folderWith(), "core.gz"), gzipSync(sample("orders.core"))];
    fs.writeFileSync(name, bytes);
    openCore(name).close();
    const sha256 = createHash("sha256").update(bytes).digest("hex");
    expect(domains().find({ name })).toMatchObject({ size: BigInt(bytes.length), sha256, hashed: "whole" });
  });

  it("hashes late, and never passes a replacement off as the file that was opened", () => {
    const name = path.join(folderWith({ a: "first" }), "a");
    openFile(name).close();
    fs.writeFileSync(name, "the second");
    expect(domains().find({ name })?.sha256).toBeNull();
  });

  it("samples a large file at both ends and between, and says so", () => {
    const size = 80 * 2 ** 20;
    const name = path.join(folderWith({ big: "" }), "big");
    fs.truncateSync(name, size);
    const hashes = [0, size / 2, size - 1, 1].map((offset) => {
      const descriptor = fs.openSync(name, "r+");
      fs.writeSync(descriptor, "x", offset);
      fs.closeSync(descriptor);
      openFile(name).close();
      return domains().find({ name })?.sha256;
    });
    expect(new Set(hashes).size).toBe(4);
    expect(toBundle(domains())["text/plain"]).toMatch(/\(sampled\)[^]*first and last 4 MiB/);
  });
});
