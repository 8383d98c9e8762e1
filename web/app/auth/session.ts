import { config } from "../config";
import { createStore, remembered } from "../store";

export interface Session {
  token: string;
  id: string;
  name: string;
  isAdmin: boolean;
}

/** Who is signed in. It decides only what is shown: the API checks the token itself. */
export const session = createStore<Session | null>(null);

/** Set while the OIDC library holds a user, so that visitors never download it. */
export const USES_OIDC = "uses-oidc";

export function startSession(started: Session) {
  remembered.set("session", JSON.stringify(started));
  session.set(started);
}

export function endSession() {
  remembered.set("session", null);
  session.set(null);
}

export async function signOut() {
  endSession();
  if (config.oidc && remembered.get(USES_OIDC)) await (await import("./oidc")).signOutAtIssuer();
}

export async function restoreSession() {
  try {
    if (config.oidc && remembered.get(USES_OIDC)) await (await import("./oidc")).resume();
    else session.set(JSON.parse(remembered.get("session") ?? "null") as Session | null);
  } catch {
    endSession();
  }
}

/** Only a path of this app may follow a sign-in. */
export function localPath(path: unknown) {
  const url = typeof path === "string" && URL.canParse(path, location.origin) && new URL(path, location.origin);
  return url && url.origin === location.origin && !url.pathname.startsWith("//") ? url.pathname + url.search : "/";
}

export const signInPath = () => `/sign-in?next=${encodeURIComponent(location.pathname + location.search)}`;
