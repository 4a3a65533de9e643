import { createRequire } from "node:module";
import type { KernelMessage } from "@jupyterlab/services";
import { PROTOCOL_VERSION } from "./wire.js";

/** The version of the cell compiler, which is too slow to load just to ask. */
const TYPESCRIPT_VERSION = "5.9";

const { version } = createRequire(import.meta.url)("../../package.json") as { version: string };

/** The answer to `kernel_info_request`. */
export const KERNEL_INFO: KernelMessage.IInfoReply = {
  status: "ok",
  protocol_version: PROTOCOL_VERSION,
  implementation: "seicento",
  implementation_version: version,
  language_info: {
    name: "typescript",
    version: TYPESCRIPT_VERSION,
    mimetype: "application/typescript",
    file_extension: ".ts",
    codemirror_mode: "typescript",
    pygments_lexer: "typescript",
  },
  banner: `Seicento ${version} on Node ${process.versions.node}. Cells are TypeScript; run help() for a guide.`,
  help_links: [],
};
