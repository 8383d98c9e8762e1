import { createStore, remembered } from "../store";

export interface Session {
  token: string;
  id: string;
  name: string;
  isAdmin: boolean;
}

/** Who is signed in. It decides only what is shown: the API checks the token itself. */
export const session = createStore<Session | null>(null);

/** A `localStorage` key that is set after an OIDC sign-in. Without it, the OIDC library is not downloaded. */
export const USES_OIDC = "uses-oidc";

export function startSession(started: Session) {
  remembered.set("session", JSON.stringify(started));
  session.set(started);
}

export function endSession() {
  remembered.set("session", null);
  session.set(null);
}
