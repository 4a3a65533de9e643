const INNERMOST_ARGUMENTS = /(?<=\w|\boperator\(\))(?<!\boperator)<[^<>]*>/g;
/** GCC names what has no name in angle brackets, which would hide the end of the list around it. */
const UNNAMED = /<((?:lambda\(|unnamed )[^<>]*)>/g;
/** Stands for a list that is already folded, and is no bracket itself. */
const FOLDED = "\0";

/** A C++ or Rust name with each list of template arguments as `<…>`. */
export function withoutTemplateArguments(name: string): string {
  for (let before = ""; before !== name;)
    [before, name] = [name, name.replace(INNERMOST_ARGUMENTS, FOLDED).replace(UNNAMED, "{$1}")];
  return name.replaceAll(FOLDED, "<…>");
}
