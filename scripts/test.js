// `npm test` and `npm run test:interop`: the arguments go to vitest.
import { installAndBuild, runScript } from "./project.js";

installAndBuild();
runScript("node_modules/vitest/vitest.mjs", "run", ...process.argv.slice(2));
