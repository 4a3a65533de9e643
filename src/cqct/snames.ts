import { findRemoteNames, type RemoteNamespace } from "../snames/remote-namespace.js";

/** The namespace of `path` on a names server, or null if it has no such file. */
export function snamesns(path: string, address = "localhost:30000"): RemoteNamespace | null {
  return findRemoteNames(address, path);
}
