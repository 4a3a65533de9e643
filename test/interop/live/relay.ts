import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";
import type { Machine } from "../architectures/machines.js";
import { pathTool } from "../support/tools.js";

// Given a port, qemu-user listens on every interface, and so may gdbserver, whatever host it is given. So stubs use a
// Unix socket or their standard streams, behind a relay on loopback. The relay is a process, since our reads block.
const RELAY = `
const net = require("node:net");
const server = net.createServer({ noDelay: true }, (client) => {
  server.close();
  const unix = process.argv[1] && net.connect(process.argv[1]);
  const [from, to] = unix ? [unix, unix] : [new net.Socket({ fd: 3, writable: false }), new net.Socket({ fd: 4, readable: false })];
  client.pipe(to);
  from.pipe(client);
  for (const stream of [client, from, to]) stream.on("error", () => process.exit());
  client.on("close", () => process.exit());
});
server.listen(0, "127.0.0.1", () => console.log(server.address().address + ":" + server.address().port));
`;

async function relay(args: string[], streams: NodeJS.EventEmitter[] = []): Promise<string> {
  const child = spawn(process.execPath, ["-e", RELAY, ...args], {
    stdio: ["ignore", "pipe", "inherit", ...(streams as never[])],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const [address] = await once(createInterface(child.stdout!), "line");
  return address as string;
}

/** A stub that lasts until the end of the test. */
interface ServedStub {
  readonly address: string;
  readonly pid: number;
}

/** Starts a program under gdbserver. */
export function serveGdbserver(executable: string, args: string[] = []): Promise<ServedStub> {
  return serveOverPipes("gdbserver", ["--once", "-", executable, ...args]);
}

/** Starts a program under qemu-user's stub. */
export async function serveQemu(machine: Machine, executable: string, args: string[] = []): Promise<ServedStub> {
  const folder = fs.mkdtempSync(`${executable}-`);
  const socket = path.join(folder, "stub");
  const stub = spawn(pathTool(machine.qemu!), ["-L", `/usr/${machine.triple}`, "-g", socket, executable, ...args], {
    cwd: folder,
    env: { QEMU_CPU: machine.cpu },
    stdio: "ignore",
  });
  onTestFinished(() => void stub.kill("SIGKILL"));
  while (!fs.existsSync(socket) && stub.exitCode === null) await sleep(10);
  return { address: await relay([socket]), pid: stub.pid! };
}

/** Starts a stub that talks on its standard input and output. */
export async function serveOverPipes(command: string, args: string[]): Promise<ServedStub> {
  const stub = spawn(pathTool(command), args, { stdio: ["pipe", "pipe", "ignore"] });
  onTestFinished(() => void stub.kill("SIGKILL"));
  return { address: await relay([], [stub.stdout, stub.stdin]), pid: stub.pid! };
}

/** Starts a program under lldb-server, which is given one end of a pair of sockets and so never uses the address. */
export async function serveLldb(executable: string, args: string[] = []): Promise<ServedStub> {
  const stub = spawn(pathTool("lldb-server"), ["gdbserver", "--fd", "3", "127.0.0.1:0", "--", executable, ...args], {
    stdio: ["ignore", "ignore", "ignore", "pipe"],
  });
  onTestFinished(() => void stub.kill("SIGKILL"));
  return { address: await relay([], [stub.stdio[3]!, stub.stdio[3]!]), pid: stub.pid! };
}

/** The lines of the kernel's TCP tables that belong to a process. */
export function tcpSocketsOf(pid: number): string[] {
  const links = spawnSync("ls", ["-l", `/proc/${pid}/fd`], { encoding: "utf8" }).stdout;
  return ["/proc/net/tcp", "/proc/net/tcp6"]
    .filter((table) => fs.existsSync(table))
    .flatMap((table) => fs.readFileSync(table, "utf8").split("\n"))
    .filter((line) => links.includes(`socket:[${line.trim().split(/\s+/)[9]}]`));
}
