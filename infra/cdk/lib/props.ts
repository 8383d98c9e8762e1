/** The SAM template's parameters, under the same names and with the same defaults. docs/deploy.md describes them. */
export interface NearbyProps extends Partial<typeof DEFAULTS> {
  readonly alarmEmail?: string;
  /** An OpenSearch domain to use instead of a new one. */
  readonly existingSearch?: { readonly url: string; readonly arn: string };
  /** Your own issuer, instead of a new Cognito pool. */
  readonly oidc?: { readonly issuer: string; readonly audience: string; readonly clientId: string };
  /** A table restored from a backup, to use instead of the construct's own. */
  readonly restoredTableName?: string;
  /** The output folder of `cargo lambda build`. Without it, synthesis builds the functions. */
  readonly binaries?: string;
}

const DEFAULTS = {
  architecture: "arm64" as "arm64" | "x86_64",
  size: "small" as "small" | "production",
  allowedOrigins: ["*"],
  requestsPerSecond: 200,
  writesPerMinute: 600,
  jobsConcurrency: 4,
  fillsConcurrency: 2,
  indexRate: 500,
  indexName: "nearby",
  indexShards: 1,
  searchNodeType: "m6g.large.search",
  searchNodeCount: 3,
  searchVolumeGiB: 50,
  oidcScope: "openid profile",
  groupsClaim: "cognito:groups",
  adminGroup: "admin",
  tileUrl: "",
  tileAttribution: "",
  logLevel: "info" as "error" | "warn" | "info" | "debug",
  logRetentionDays: 30,
};

export type Settings = NearbyProps & typeof DEFAULTS;

const OPTIONAL = ["alarmEmail", "existingSearch", "oidc", "restoredTableName", "binaries"];
const CHOICES = {
  architecture: ["arm64", "x86_64"],
  size: ["small", "production"],
  logLevel: ["error", "warn", "info", "debug"],
};

/** The app's props come from JSON, which the compiler never sees, so they are checked here. */
export function withDefaults(props: NearbyProps): Settings {
  const known = [...Object.keys(DEFAULTS), ...OPTIONAL];
  const given = Object.entries(props).filter(([, value]) => value !== undefined);
  for (const [name] of given) {
    if (!known.includes(name)) throw new Error(`Nearby has no setting ${name}. It has: ${known.join(", ")}`);
  }
  const settings: Settings = { ...DEFAULTS, ...Object.fromEntries(given) };
  for (const [name, choices] of Object.entries(CHOICES)) {
    if (!choices.includes(settings[name as keyof typeof CHOICES])) {
      throw new Error(`The setting ${name} is one of: ${choices.join(", ")}`);
    }
  }
  const { existingSearch, oidc } = settings;
  if (existingSearch && !(existingSearch.url && existingSearch.arn)) {
    throw new Error("The setting existingSearch needs url and arn");
  }
  if (oidc && !(oidc.issuer && oidc.audience && oidc.clientId)) {
    throw new Error("The setting oidc needs issuer, audience and clientId");
  }
  return settings;
}
