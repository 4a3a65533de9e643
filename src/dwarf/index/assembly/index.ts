// The skimmer's inner loops, in AssemblyScript. As WebAssembly they are fast from the first call, and need no JIT.
export { forgetTable } from "./abbreviations";
export { rootNumber } from "./entries";
export { beginNames, scanNames } from "./names";
export { beginOutline, extendOutline, greatestDepth, recordCount } from "./outline";
export { openSimilarUnit, openUnit, roomForUnits } from "./units";
