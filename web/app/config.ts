export interface OidcConfig {
  issuer: string;
  clientId: string;
  scope: string;
}

interface Config {
  /** The API's root; empty for this origin. */
  apiUrl: string;
  tileUrl: string;
  tileAttribution: string;
  oidc: OidcConfig | null;
  demo: boolean;
}

/** One build serves every deployment, so this is read at start, before anything renders. */
export const config: Config = { apiUrl: "", tileUrl: "", tileAttribution: "", oidc: null, demo: false };

export async function loadConfig() {
  const response = await fetch("/config.json");
  if (!response.ok) throw new Error(`/config.json answered ${response.status}`);
  Object.assign(config, await response.json());
}
