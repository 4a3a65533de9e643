import { readStopPacket, type StopReply } from "./stop-packet.js";
import { oddReply } from "./stub.js";

/** Reads an `S`, `T`, `W` or `X` packet, and refuses any other. */
export function parseStopReply(packet: string): StopReply {
  const reply = readStopPacket(packet);
  if (!reply) throw oddReply(packet, "the request to run, or to say why it stopped");
  return reply;
}
