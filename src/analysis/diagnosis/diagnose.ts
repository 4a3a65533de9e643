// Works out `process.diagnosis`: it tries each explanation in turn, and puts the first that holds into a sentence.
import { hexDigits } from "../../bytes/integers.js";
import { Diagnosis, DIAGNOSIS_KINDS } from "../../program/diagnosis.js";
import { keys } from "../../program/journal/keys.js";
import { integer, listOf, nullable, oneOf, shape, text } from "../../program/journal/schema.js";
import { Process } from "../../program/process.js";
import { frameName } from "../../program/stack/frame-names.js";
import type { Frame } from "../../program/stack/frame.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { withoutTemplateArguments } from "../../support/templates.js";
import { visible } from "../../support/text.js";
import { Goroutine, notedGoroutine } from "../goroutines.js";
import { Crash, orNull, outermostIn, type Finding } from "./crash.js";
import { termination } from "./exceptions.js";
import { failedCheck } from "./failed-checks.js";
import { explainFault } from "./faults.js";
import { goFailure } from "./go-panics.js";
import { kernelFailure } from "./kernel-panic.js";
import { rustPanic } from "./rust-panics.js";
import { sanitizerReport } from "./sanitizer-reports.js";
import { deadlock, originOf, sentSignal } from "./sent-signals.js";
import { firstFault, firstSignal, type Fault } from "./signals.js";

const LONGEST_FUNCTION = 100;
/** What a debugger or a shell stops a process with. A core that gcore wrote names one of these. */
const PAUSES: readonly string[] = ["SIGSTOP", "SIGTSTP", "SIGINT"];

const noted = nullable(
  shape({
    kind: oneOf(...DIAGNOSIS_KINDS),
    message: text,
    evidence: listOf(text),
    frame: nullable(shape({ index: integer, thread: integer, goroutine: nullable(notedGoroutine) })),
  }),
);

function explain(crash: Crash): Finding | null {
  const { process } = crash;
  const fault = firstFault(crash);
  const signal = firstSignal(crash);
  const from = fault?.frame.index ?? 0;
  const isAborting =
    outermostIn(crash.frames, /^abort$/) >= from ||
    (!fault && signal.name === "SIGABRT" && originOf(crash, signal) === "thread");
  // A check that failed outside a fault came first, and the fault is then in a handler or in the report.
  const failure =
    goFailure(crash, fault !== null) ??
    sanitizerReport(crash, isAborting) ??
    failedCheck(crash, from, isAborting) ??
    termination(crash, from, isAborting) ??
    rustPanic(crash, from, isAborting);
  if (failure) return failure;
  if (isPaused(crash, fault)) return deadlock(process);
  if (fault) return explainFault(crash, fault);
  return deadlock(process, { crash, signal }) ?? sentSignal(crash, signal);
}

/** Whether the thread has just run a trap of its own, on a machine that stops after it. */
function isAfterTrap({ process, memory }: Crash, pc: bigint): boolean {
  const { traps, trapAdvances } = process.target.architecture.remote ?? {};
  const codes = trapAdvances ? Object.values(traps ?? {}) : [];
  return codes.some((code) => hexDigits(memory.bytes(pc - BigInt(code.length / 2), code.length / 2)) === code);
}

/** Whether nothing has gone wrong. The code of a SIGTRAP does not tell a debugger's breakpoint from the program's. */
function isPaused(crash: Crash, fault: Fault | null): boolean {
  if (!fault) return PAUSES.includes(crash.signal.name);
  const { frame, isTrap } = fault;
  return crash.signal.name === "SIGTRAP" && frame.index === 0 && !isTrap && !isAfterTrap(crash, frame.pc);
}

function findingOf(process: Process, isPartial: boolean): Finding | null {
  if (process.target.kernel) return kernelFailure(process);
  const signal = orNull(() => process.signal);
  if (!signal) return process.target.withoutRegisters || isPartial ? null : deadlock(process);
  return attempt(
    () => explain(new Crash(process, signal, isPartial)),
    (error): Finding => ({
      kind: "unknown",
      what: `The program took ${signal.name}`,
      frame: null,
      evidence: [error.message],
    }),
  );
}

function placeOf(frame: Frame | null): string {
  if (!frame) return "";
  const name = withoutTemplateArguments(frameName(frame));
  const short = visible(name.length > LONGEST_FUNCTION ? `…${name.slice(-LONGEST_FUNCTION)}` : name);
  const line = frame.file && frame.line ? ` at ${visible(frame.file.replace(/^.*[/\\]/s, ""))}:${frame.line}` : "";
  return ` ${frame.function ? "in" : "at"} ${short}${line}`;
}

function diagnosisOf(process: Process, isPartial: boolean): Diagnosis | null {
  const finding = findingOf(process, isPartial);
  if (!finding) return null;
  const { kind, what, detail, frame, place = placeOf(frame) } = finding;
  const caveat = isPartial && "The recording noted no diagnosis, so this rests on what else it holds.";
  const evidence = [...finding.evidence, caveat].filter((sentence): sentence is string => Boolean(sentence));
  return new Diagnosis({ kind, message: `${what}${place}${detail ? `: ${detail}` : ""}.`, frame, evidence });
}

function noteOf(diagnosis: Diagnosis | null): ReturnType<typeof noted> {
  if (!diagnosis) return null;
  const { kind, message, evidence, frame } = diagnosis;
  const thread = frame?.thread;
  const goroutine = thread instanceof Goroutine ? notedGoroutine(thread) : null;
  return {
    kind,
    message,
    evidence: [...evidence],
    frame: frame && { index: frame.index, thread: thread!.key, goroutine },
  };
}

function replayed(process: Process, note: ReturnType<typeof noted>): Diagnosis | null {
  if (!note) return null;
  const place = note.frame;
  // The recording answers for a goroutine's registers.
  const thread = place?.goroutine
    ? new Goroutine(process, place.goroutine, () => ({}))
    : process.threads.find(({ key }) => key === place?.thread);
  return new Diagnosis({ ...note, frame: (place && thread?.backtrace().at(place.index)) ?? null });
}

function diagnose(process: Process): Diagnosis | null {
  let fresh: Diagnosis | null | undefined;
  const note = attempt(
    () => process.journal.answer(keys.diagnosis(), noted, () => noteOf((fresh = diagnosisOf(process, false)))),
    (error) => error,
  );
  if (fresh !== undefined) return fresh;
  return note instanceof SeicentoError ? diagnosisOf(process, true) : replayed(process, note);
}

const known = new WeakMap<Process, { state: readonly unknown[]; diagnosis: Diagnosis | null }>();

/** The diagnosis of a process. It is worked out again once the process has run, or a recording has begun. */
export function currentDiagnosis(process: Process): Diagnosis | null {
  const state = [
    process.target.moment,
    process.journal.backend,
    orNull(() => process.signal?.number),
    orNull(() => process.backtrace()),
  ];
  const earlier = known.get(process);
  if (earlier?.state.every((part, index) => part === state[index])) return earlier.diagnosis;
  const diagnosis = diagnose(process);
  known.set(process, { state, diagnosis });
  return diagnosis;
}

Process.diagnose = currentDiagnosis;
