import { instance } from "@viz-js/viz";
import { serveBlocking } from "../../bytes/blocking-worker.js";

const graphviz = instance();

const service = {
  svg: async (dot: string): Promise<string> => (await graphviz).renderString(dot, { format: "svg" }),
};

/** What the Graphviz thread offers. */
export type GraphvizService = typeof service;

serveBlocking(service);
