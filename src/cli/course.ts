import fs from "node:fs";
import path from "node:path";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors, writeAtomically } from "../support/files.js";
import { expandHome } from "../support/paths.js";
import { plural, visible } from "../support/text.js";
import { defineCommand } from "./command.js";
import { ANSWERS, CHECKS, type CourseFile, courseFiles, SHIPPED_COURSE, strayFiles } from "./course-files.js";

const FIRST_PAGE = "00-start-here.ipynb";

/** A copy that is half of one kind and half of the other would hand out answers, or seem to have none. */
function refuseOtherKind(folder: string, isForStudents: boolean): void {
  if (!fs.existsSync(path.join(folder, isForStudents ? ANSWERS : CHECKS))) return;
  const kind = isForStudents ? "a lecturer's copy, with the answers" : "a student's copy";
  throw new SeicentoError(`${visible(folder)} already holds ${kind}, so nothing was copied. Choose another folder.`);
}

/** Writes one file, unless something has its name already. */
function place(folder: string, { name, content, isExecutable }: CourseFile): "copied" | "same" | "different" {
  const file = path.join(folder, name);
  return withFileErrors("write", file, () => {
    const existing = fs.lstatSync(file, { throwIfNoEntry: false });
    if (existing) return existing.isFile() && fs.readFileSync(file).equals(Buffer.from(content)) ? "same" : "different";
    fs.mkdirSync(path.dirname(file), { recursive: true });
    writeAtomically(file, content);
    if (isExecutable) {
      const { mode } = fs.statSync(file);
      // Whoever may read it may run it.
      fs.chmodSync(file, mode | ((mode & 0o444) >> 2));
    }
    return "copied";
  });
}

function list(heading: string, names: string[]): void {
  if (names.length > 0) console.log(heading);
  for (const name of names) console.log(`  ${visible(name)}`);
}

/** `seicento course`. */
export const command = defineCommand({
  operands: ["DIR"],
  flags: {
    student: { help: "Leave out the answers, the saved outputs and the scripts that build the samples" },
    from: { value: "FOLDER", help: "Copy a lecturer's own edition, instead of the course that comes with Seicento" },
  },
  async run([operand], flags) {
    if (!operand) throw new SeicentoError("DIR is empty. Name a folder, or write . for this one.");
    const folder = expandHome(operand);
    const isForStudents = flags.student ?? false;
    refuseOtherKind(folder, isForStudents);
    const source = flags.from ? expandHome(flags.from) : SHIPPED_COURSE;
    const files = await courseFiles(source, isForStudents);
    const outcomes = files.map((file) => place(folder, file));

    const count = outcomes.filter((outcome) => outcome === "copied").length;
    const edition = isForStudents ? "without the answers" : "with the answers";
    const kept = files.filter((_, index) => outcomes[index] === "different").map(({ name }) => name);
    if (count > 0) console.log(`Copied ${plural(count, "file")} of the course to ${visible(folder)}, ${edition}.`);
    else if (kept.length > 0) console.log(`Nothing was copied to ${visible(folder)}.`);
    else console.log(`${visible(folder)} has every file of the course already.`);
    list("These differ from the course's, and were left alone. Delete one to get a new copy of it.", kept);
    if (flags.from)
      list("These were left out, since they are not named as lessons are, and are not in samples.", strayFiles(source));
    if (files.some(({ name }) => name === FIRST_PAGE))
      console.log(`To begin, run \`jupyter lab\` in that folder and open ${FIRST_PAGE}.`);
    return 0;
  },
});
