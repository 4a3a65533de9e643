// The wire side of the scripted stub. It shares no framing code with the client that it tests.
import { Buffer } from "node:buffer";
import { once } from "node:events";
import net from "node:net";
import { clearInterval, setInterval } from "node:timers";
import { setTimeout as sleep } from "node:timers/promises";
import { serveBlocking } from "../../dist/bytes/blocking-worker.js";
import { Machine } from "./gdb-stub-machine.js";

let server, session;

function frame(body, error = 0) {
  const sum = Buffer.from(body, "latin1").reduce((total, byte) => total + byte, error);
  return `$${body}#${(sum & 0xff).toString(16).padStart(2, "0")}`;
}

/** Counts of 6 and 7 would be written as `#` and `$`. */
function encodeRuns(body) {
  return body.replace(/(.)\1{3,97}/gs, (run, byte) => {
    const count = [7, 8].includes(run.length) ? 5 : run.length - 1;
    return `${byte}*${String.fromCharCode(count + 29)}${run.slice(count + 1)}`;
  });
}

class Session {
  packets = [];
  acks = "";
  held = [];
  #acknowledges = true;
  #last = "";
  #writing = Promise.resolve();

  constructor(options) {
    this.options = options;
    this.machine = new Machine(options);
    this.script(options.rules ?? []);
  }

  script(rules) {
    this.rules = rules.map((rule) => ({ after: 0, times: Infinity, ...rule }));
  }

  serve(socket) {
    this.socket = socket.setNoDelay().on("error", () => undefined);
    let input = "";
    socket.on("data", (chunk) => {
      input += chunk.toString("latin1");
      for (let token; (token = /^(?:\$([^#]*)#..|[^$])/s.exec(input)); input = input.slice(token[0].length))
        this.#receive(token[0], token[1]);
    });
  }

  #receive(token, packet) {
    if (token === "\x03") packet = "^C";
    else if (packet === undefined) {
      this.acks += token;
      if (token === "-") this.#write(frame(this.#last, this.#ruleFor(this.packets.at(-1)).corrupt ? 1 : 0));
      return;
    }
    this.packets.push(packet);
    const rule = this.#ruleFor(packet);
    if (packet !== "^C") {
      if (rule.nak || frame(packet) !== token) return this.#write("-");
      if (this.#acknowledges) this.#write("+");
    }
    const answer = () => this.#answer(packet, rule);
    if (rule.keepAlive) {
      const timer = setInterval(() => this.#write(frame("oocd_keepalive:00").replace("$", "%")), rule.keepAlive);
      sleep(rule.delay).then(() => clearInterval(timer));
    }
    if (rule.hold) this.held.push(answer);
    else if (rule.delay) sleep(rule.delay).then(answer);
    else answer();
  }

  #ruleFor(packet) {
    return this.rules.find((rule) => rule.match.test(packet) && rule.after-- <= 0 && rule.times-- > 0) ?? {};
  }

  #answer(packet, { raw, reply, corrupt, hangUp }) {
    if (raw !== undefined) this.#write(raw);
    else {
      const replies = [
        reply ?? (packet === "^C" ? this.machine.interrupt() : this.machine.answer(packet)) ?? [],
      ].flat();
      const bodies = this.options.runLength ? replies.map(encodeRuns) : replies;
      this.#last = bodies.at(-1) ?? "";
      this.#write(bodies.map((body) => frame(body, corrupt ? 1 : 0)).join(""));
      if (packet === "QStartNoAckMode" && this.#last === "OK") this.#acknowledges = false;
    }
    if (hangUp) this.#writing.then(() => this.socket.end());
  }

  #write(text) {
    this.#writing = this.#writing.then(async () => {
      if (!this.options.split) return void this.socket.write(text, "latin1");
      for (const byte of text) {
        this.socket.write(byte, "latin1");
        await sleep(1);
      }
    });
  }
}

serveBlocking({
  async listen(options) {
    server?.close();
    session?.socket?.destroy();
    const own = (session = new Session(options));
    server = net.createServer((socket) => own.serve(socket)).listen(0, "127.0.0.1");
    await once(server, "listening");
    return server.address().port;
  },
  script: (rules) => session.script(rules),
  release: () => session.held.splice(0).forEach((answer) => answer()),
  state() {
    const { packets, acks, machine } = session;
    const { traps, memory, pc, isRunning } = machine;
    return { packets, acks, traps: [...traps].map((trap) => `Z${trap}`), memory, pc, isRunning };
  },
});
