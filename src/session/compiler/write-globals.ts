// A build step: ships the declarations of the cell globals for editors that check cells themselves.
import { writeFileSync } from "node:fs";
import { globalDeclarations, globalsPath } from "./globals.js";

writeFileSync(globalsPath, globalDeclarations());
