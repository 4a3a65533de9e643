// A debuginfod server on loopback that misbehaves in the way that the start of a path names. It runs as a worker,
// since a client blocks its own thread.
import fs from "node:fs";
import http from "node:http";
import { parentPort, workerData } from "node:worker_threads";

const [right, wrong] = [workerData.right, workerData.wrong].map((file) => fs.readFileSync(file));

const ANSWERS = {
  good: (response) => response.end(right),
  absent: (response) => response.writeHead(404).end(),
  broken: (response) => response.writeHead(500).end(),
  wrong: (response) => response.end(wrong),
  page: (response) => response.end("<html>Please log in</html>"),
  short: (response) => response.end(right.subarray(0, -200)),
  dropped: (response) =>
    response.writeHead(200, { "content-length": right.length }).write("\x7fELF", () => response.destroy()),
  silent: () => undefined,
  moved: (response, { url }) => response.writeHead(302, { location: url.replace("moved", "good") }).end(),
  private: (response, { headers }) => (headers.authorization ? response.end(right) : response.writeHead(401).end()),
};

const server = http.createServer((request, response) => {
  fs.appendFileSync(workerData.log, `${request.url}\n`);
  ANSWERS[request.url.split("/")[1]](response, request);
});
server.listen(0, "127.0.0.1", () => parentPort.postMessage(server.address().port));
