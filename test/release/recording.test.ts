// Replays a recording that release 0.1.0 made, which has every kind of key of version 1.
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { FileSource } from "../../src/bytes/file-source.js";
import * as seicento from "../../src/index.js";
import { keys } from "../../src/program/journal/keys.js";
import { readRecording } from "../../src/targets/recording/file.js";
import { asJson, questions } from "./recording/questions.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const RECORDING = here("recording/every-key-v1.rec");
const released = JSON.parse(fs.readFileSync(here("recording/every-key-v1.json"), "utf8"));

/** Kinds of key that came after 0.1.0, and so cannot be in its recording. */
const ADDED_SINCE = [
  "diagnosis",
  "lockWaits",
  "goroutines",
  "heapBlockAt",
  "typeDescribedAt",
  "perCpuVariableAt",
  "userMemory",
  "userIsMapped",
  "userRanges",
];

function storedKeys() {
  const source = new FileSource(RECORDING);
  const { notes } = readRecording(source);
  source.close();
  return JSON.parse(Buffer.from(notes).toString()).answers.map(([key]) => key);
}

test.each(Object.keys(released))("the answer is the release's: %s", (name) => {
  const ask = questions(seicento, seicento.openRecording(RECORDING))[name];
  expect(asJson(ask())).toEqual(released[name]);
});

test("every kind of key is in the recording, and is asked for in the same words", ({ onTestFinished }) => {
  const stored = storedKeys();
  const found = new Set();
  const original = { ...keys };
  onTestFinished(() => void Object.assign(keys, original));
  for (const [kind, makeKey] of Object.entries(original)) {
    keys[kind] = (...args) => {
      const key = makeKey(...args);
      // An item of a list is only ever the end of a longer key.
      if (stored.some((one) => (kind === "listItem" ? one.endsWith(key) : one === key))) found.add(kind);
      return key;
    };
  }
  for (const ask of Object.values(questions(seicento, seicento.openRecording(RECORDING)))) ask();
  expect(Object.keys(keys).filter((kind) => !found.has(kind) && !ADDED_SINCE.includes(kind))).toEqual([]);
});

test("every kind of key is documented", () => {
  const page = fs.readFileSync(here("../../docs/stored-formats.md"), "utf8");
  expect(Object.keys(keys).filter((kind) => !page.includes(`| \`${kind}\` `))).toEqual([]);
});
