// Writes pacct and wtmp: a made-up morning on a little-endian Linux machine.
import fs from "node:fs";

const MORNING = Date.UTC(2024, 2, 4, 8) / 1000;

function accounting([command, pid, uid, start, elapsed, userTicks, memory, status, flags]) {
  const record = Buffer.alloc(64);
  record.set([flags, 3]);
  [status, uid, uid, pid, 1, MORNING + start].forEach((word, index) => record.writeUInt32LE(word, 4 + 4 * index));
  record.writeFloatLE(elapsed * 100, 28);
  [userTicks, 2, memory].forEach((count, index) => {
    let exponent = 0;
    for (; count > 0x1fff; exponent++) count >>= 3;
    record.writeUInt16LE((exponent << 13) | count, 32 + 2 * index);
  });
  record.write(command, 48);
  return record;
}

function login([type, pid, line, user, address, time]) {
  const record = Buffer.alloc(384);
  record.writeInt16LE(type, 0);
  record.writeInt32LE(pid, 4);
  record.write(line, 8);
  record.write(user, 44);
  record.write(address, 76);
  record.writeInt32LE(MORNING + time, 340);
  if (address) record.set(address.split(".").map(Number), 348);
  return record;
}

const processes = [
  ["weather", 412, 1000, 70, 0.25, 12, 2480, 0, 0],
  ["cc1", 431, 1000, 300, 140, 13600, 262144, 0, 0],
  ["orders", 440, 1001, 520, 3, 41, 1096, 0x8b, 0x18],
  ["sshd", 398, 0, 60, 840, 9, 15360, 0, 3],
];
const logins = [
  [2, 0, "~", "reboot", "", 0],
  [7, 398, "pts/0", "builder", "192.0.2.10", 60],
  [7, 436, "pts/1", "operator", "192.0.2.24", 480],
  [8, 398, "pts/0", "", "", 900],
];
fs.writeFileSync(new URL("pacct", import.meta.url), Buffer.concat(processes.map(accounting)));
fs.writeFileSync(new URL("wtmp", import.meta.url), Buffer.concat(logins.map(login)));
