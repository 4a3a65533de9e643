export { MemoryFault, SeicentoError } from "./support/errors.js";
export { hex } from "./support/numbers.js";

export { toBundle } from "./display/bundle.js";
export { clearOutput, display } from "./display/display.js";
export type { MimeBundle } from "./display/output.js";
