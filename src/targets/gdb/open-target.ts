import type { Endpoint } from "../../bytes/endpoint.js";
import { noteLoaded } from "../../domain/inventory.js";
import { checkProgramOptions } from "../../program/modules/module-files.js";
import { closeOnError, SeicentoError } from "../../support/errors.js";
import { whenInterrupted } from "../../support/interrupts.js";
import { withHomeExpanded } from "../../support/paths.js";
import { isConvertible } from "../../support/text.js";
import { GdbTarget } from "./gdb-target.js";
import { Guest } from "./guest.js";
import type { GdbLink } from "./link.js";
import { Remote, type GdbOptions } from "./remote.js";
import type { StubCommand } from "./worker.js";

// Cells get re-run, so a target that nobody closed is let go when it is collected.
const forgotten = new FinalizationRegistry<GdbLink>((link) => link.close());

/** Throws if an option for a gdb target is unknown, or is of the wrong kind. */
export function checkGdbOptions(options: GdbOptions): void {
  const { architecture, timeout, readAhead, follow, ...files } = options ?? {};
  checkProgramOptions(typeof options === "object" && options ? withHomeExpanded(files) : options);
  if (timeout !== undefined && !(isConvertible(timeout) && timeout > 0 && timeout < 2 ** 31))
    throw new SeicentoError("The option timeout must be a positive number of milliseconds");
  if (!["string", "undefined"].includes(typeof architecture))
    throw new SeicentoError("The option architecture must be a name");
  if (!["boolean", "undefined"].includes(typeof readAhead))
    throw new SeicentoError("The option readAhead must be true or false");
  if (![undefined, "parent", "child"].includes(follow))
    throw new SeicentoError('The option follow must be "parent" or "child"');
}

/** Opens a link and makes a target of it. After an error or an interrupt nobody could close the link, so this does. */
export function openTarget(name: string, link: GdbLink, stub: Endpoint | StubCommand, options: GdbOptions): GdbTarget {
  const open = (): GdbTarget => {
    link.open(stub);
    const expanded = withHomeExpanded(options);
    const remote = new Remote(name, link, expanded);
    const target = new GdbTarget(remote, Guest.behind(remote, expanded));
    forgotten.register(target, link);
    const buildId = target.target.modules()[0]?.buildId ?? null;
    noteLoaded({ name, kind: "gdb target", machine: target.machine, size: null, buildId });
    return target;
  };
  return whenInterrupted(
    () => link.close(),
    () => closeOnError(link, open),
  );
}
