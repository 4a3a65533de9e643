import type { Diagnosis } from "../../program/diagnosis.js";
import { attempt } from "../../support/errors.js";
import { h, htmlToText, styled, type Html } from "../render/html.js";
import { INK, MONOSPACE, PROSE } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { factSheet, stack, titleLine } from "../render/pieces.js";
import { renderSource } from "./source-view.js";

/** A sentence with what stands between backticks set as code. */
function withCode(sentence: string): Html {
  // A quotation from the target may have backticks of its own.
  const parts = sentence.split(/("[^]*"(?=\.$)|`[^`]*`)/);
  return parts.map((part) => (/^`.*`$/s.test(part) ? h("span", { style: MONOSPACE }, part.slice(1, -1)) : part));
}

/** Draws the sentence of a diagnosis, with its evidence under it. */
export function renderExplanation({ kind, message, evidence }: Diagnosis): Rendering {
  const colour = kind === "unknown" ? "128,134,148" : "221,74,68";
  const style = `${PROSE};margin-bottom:10px;padding:6px 10px;border-left:3px solid rgba(${colour},1);background-color:rgba(${colour},0.1);overflow-wrap:break-word`;
  const html = h(
    "div",
    { style, class: "seicento-diagnosis" },
    h("div", { style: "font-size:14px;font-weight:600" }, withCode(message)),
    evidence.map((sentence) => h("div", { style: "margin-top:3px;opacity:0.8" }, withCode(sentence))),
  );
  const text = [message, ...evidence.map((sentence) => `  ${sentence}`)].map((line) => htmlToText(line)).join("\n");
  return { text: `${text}\n`, html };
}

/** Draws a diagnosis by itself: also its kind, its frame and the source there. */
export function renderDiagnosis(diagnosis: Diagnosis): Rendering {
  const { kind, frame } = diagnosis;
  const sheet = factSheet(titleLine("Diagnosis", ""), [
    [".kind", styled(INK.constant, kind)],
    [".frame", frame && `${frame}, in ${frame.thread}`],
  ]);
  return stack(
    renderExplanation(diagnosis),
    sheet,
    frame &&
      attempt(
        () => renderSource(frame),
        () => null,
      ),
  );
}
