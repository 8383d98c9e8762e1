import { endSession, session, USES_OIDC, type Session } from "../api/session";
import { config } from "../config";
import { remembered } from "../store";

export async function signOut() {
  endSession();
  if (config.oidc && remembered.get(USES_OIDC)) await (await import("../auth/oidc")).signOutAtIssuer();
}

export async function restoreSession() {
  try {
    if (config.oidc && remembered.get(USES_OIDC)) await (await import("../auth/oidc")).resume();
    else session.set(JSON.parse(remembered.get("session") ?? "null") as Session | null);
  } catch {
    endSession();
  }
}
