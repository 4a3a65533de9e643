import { fileURLToPath } from "node:url";

/** The path of a source file beside this one. */
export function source(name) {
  return fileURLToPath(new URL(name, import.meta.url));
}

/** Asks each frame for the expressions in its array `seen`. Gives how many there were, and those that came out wrong. */
export function askAgain(core) {
  const asked = [...core.crashedThread.backtrace()].flatMap((frame) => {
    const seen = frame.locals().find({ name: "seen" })?.value.toJS() ?? [];
    return seen.map(({ text, value }) => {
      let ours;
      try {
        ours = frame.eval(`(long)(${text})`).read();
      } catch (error) {
        ours = error.message;
      }
      return { frame: `${frame.function} in ${frame.module}`, text, right: value, ours };
    });
  });
  return { count: asked.length, wrong: asked.filter(({ right, ours }) => right !== ours) };
}
