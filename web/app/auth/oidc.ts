import { UserManager, type User } from "oidc-client-ts";
import { session, USES_OIDC } from "../api/session";
import { config } from "../config";
import { remembered } from "../store";
import { identify } from "./identify";
import { localPath } from "./paths";

const { issuer = "", clientId = "", scope } = config.oidc ?? {};
const home = `${location.origin}/`;

// Authorization code with PKCE. Tokens stay in this tab's sessionStorage, and are renewed before they expire.
const manager = new UserManager({
  authority: issuer,
  client_id: clientId,
  scope,
  redirect_uri: `${home}auth/callback`,
  post_logout_redirect_uri: home,
  automaticSilentRenew: true,
});

manager.events.addUserLoaded((user) => {
  const current = session.get();
  if (current) session.set({ ...current, token: user.access_token });
});

async function adopt(user: User) {
  session.set(await identify(user.access_token, user.profile.name));
  remembered.set(USES_OIDC, "yes");
}

export const signInAtIssuer = (next: string) => manager.signinRedirect({ state: next });

let completion: Promise<string> | undefined;

/** Returns the path to open next. An authorization code works only once, so repeated calls share one result. */
export function completeSignIn() {
  return (completion ??= manager.signinRedirectCallback().then(async (user) => {
    await adopt(user);
    return localPath(user.state);
  }));
}

export async function resume() {
  const stored = await manager.getUser();
  const user = stored?.expired ? stored.refresh_token && (await manager.signinSilent()) : stored;
  if (user) await adopt(user);
}

export async function signOutAtIssuer() {
  remembered.set(USES_OIDC, null);
  const hint = (await manager.getUser())?.id_token;
  await manager.removeUser();
  if (!(await manager.metadataService.getEndSessionEndpoint())) return;
  // Cognito reads `client_id`, which is sent when there is no hint, and `logout_uri`.
  const isCognito = /^(issuer-)?cognito-idp\./.test(new URL(issuer).hostname);
  await manager.signoutRedirect(isCognito ? { extraQueryParams: { logout_uri: home } } : { id_token_hint: hint });
}
