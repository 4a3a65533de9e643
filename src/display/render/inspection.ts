import { inspect } from "node:util";

/** Makes `console.log` and `util.inspect` print instances of a class as `describe` does. */
export function inspectAs<Subject>(
  prototype: Subject,
  describe: (subject: Subject, isNested: boolean) => string,
): void {
  function hook(this: Subject, depthLeft: number | null, options: { depth?: number | null }): string {
    // A prototype inherits its own hook, but has none of an instance's state.
    if (Object.hasOwn(this as object, "constructor")) return inspect(this, { customInspect: false });
    return describe(this, depthLeft !== options.depth);
  }
  Object.defineProperty(prototype, inspect.custom, { value: hook, configurable: true, writable: true });
}
