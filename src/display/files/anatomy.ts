import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { ElfFile } from "../../targets/elf-file.js";
import { depicting } from "../depictions.js";
import { drawAnatomy } from "./anatomy-drawing.js";
import { surveyFile, type Anatomy } from "./anatomy-model.js";
import { Picture, type Rendering } from "../render/picture.js";
import { folded, grid, lines, note, shorten, stack, titleLine, type GridColumn } from "../render/pieces.js";
import { warnings } from "../values/domain-view.js";

const MOST_ROWS = 1000;
const LONGEST_NAME = 80;

/** A table as lines of text, which cost far less in an output than cells do. */
function listing(numbers: readonly string[], words: readonly string[], rows: string[][], whole: string): Rendering {
  const columns: GridColumn[] = [
    ...numbers.map((title) => ({ title, align: "right" as const })),
    ...words.map((title) => ({ title })),
  ];
  return stack(
    lines([...grid(columns, rows.slice(0, MOST_ROWS)).text.split("\n")]),
    rows.length > MOST_ROWS &&
      note(`The first ${MOST_ROWS} of ${plural(rows.length, "row")}. See the rest in ${whole}.`),
  );
}

function listings({ parts, loads, absent }: Anatomy, memoryTitle: string): Rendering {
  const partRows = parts.map(({ offset, size, role, name }) => [
    hex(offset),
    String(size),
    role === "padding" ? "" : role,
    shorten(name, LONGEST_NAME),
  ]);
  const loadRows = loads.map(({ address, offset, fileSize, memorySize, permissions, name, holds }) => [
    hex(address),
    String(memorySize),
    hex(offset),
    String(fileSize),
    permissions,
    shorten(name, LONGEST_NAME),
    [
      memorySize > fileSize && `${plural(memorySize - fileSize, "byte")} ${absent}`,
      holds.length && `holds ${holds.join(", ")}`,
    ]
      .filter(Boolean)
      .join("; "),
  ]);
  const whole = ".sections and .segments";
  return stack(
    listing(["offset", "size"], ["role", "part"], partRows, whole),
    loads.length > 0 && lines([" ", titleLine(memoryTitle, "")]),
    loads.length > 0 && listing(["address", "size", "offset", "in file"], ["access", "from", ""], loadRows, whole),
  );
}

/** Draws an ELF file to scale, with its headers, sections and segments, and shows how it maps into memory. */
export function anatomy(elf: ElfFile): Picture {
  if (!(elf instanceof ElfFile))
    throw new SeicentoError('anatomy() needs an ELF file, as in anatomy(openElf("/bin/ls"))');
  const survey = surveyFile(elf);
  const memoryTitle = elf.kind === "object" ? "Memory, as .domain places it (a linker will choose)" : "Memory";
  const counts = `${plural(elf.sections.length, "section")}, ${plural(elf.segments.length, "segment")}`;
  const heading = lines([titleLine(elf.path, `${elf.machine} ${elf.kind}, ${plural(survey.size, "byte")}, ${counts}`)]);
  const picture = { text: heading.text, html: [heading.html, drawAnatomy(survey, memoryTitle)] };
  const whole = stack(picture, folded("As a list", listings(survey, memoryTitle)), ...warnings(elf.warnings));
  return depicting(new Picture(whole), { view: "anatomy", of: elf });
}
