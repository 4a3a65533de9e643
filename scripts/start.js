// `npm start`: runs the tour through the kernel and saves the results in out/.
import { installAndBuild, runScript } from "./project.js";

installAndBuild();
const outputs = ["-o", "out/tour.ipynb", "--html", "out/tour.html"];
runScript("dist/cli/main.js", "run", "notebooks/tour.ipynb", ...outputs, ...process.argv.slice(2));
console.error("Open out/tour.html in a browser, or try `npm run lab` to run cells of your own.");
