// V8's inspector is how the socket thread reaches the main thread while that is running JavaScript.
import type { Session } from "node:inspector";

/** A new inspector session on the main thread. It must be disconnected, since Node waits for it at exit. */
export async function inspectMainThread(): Promise<Session> {
  const { Session } = await import("node:inspector");
  const session = new Session();
  session.connectToMainThread();
  return session;
}

/** Resolves once the main thread has answered, even with an error. */
export function post(session: Session, method: string, parameters: object = {}): Promise<void> {
  return new Promise((done) => session.post(method, parameters, () => done()));
}
