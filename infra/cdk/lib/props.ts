import { Token } from "aws-cdk-lib";
import { type ParameterDefinition, STACK } from "./definition";

/** The props that always have a value, because infra/stack.yaml gives them a default. */
interface DefaultedProps {
  architecture: "arm64" | "x86_64";
  size: "small" | "production";
  allowedOrigins: string[];
  requestsPerSecond: number;
  writesPerMinute: number;
  jobsConcurrency: number;
  fillsConcurrency: number;
  indexRate: number;
  indexName: string;
  indexShards: number;
  searchNodeType: string;
  searchNodeCount: number;
  searchVolumeGiB: number;
  userPoolTier: "LITE" | "ESSENTIALS" | "PLUS";
  oidcScope: string;
  groupsClaim: string;
  adminGroup: string;
  tileUrl: string;
  tileAttribution: string;
  mailFrom: string;
  mailRate: number;
  mailDelay: number;
  logLevel: "error" | "warn" | "info" | "debug";
  systemLogLevel: "WARN" | "INFO" | "DEBUG";
  logRetentionDays: number;
}

/** The SAM template's parameters, under the same names and with the same defaults. docs/deploy.md describes them. */
export interface NearbyProps extends Partial<DefaultedProps> {
  readonly alarmEmail?: string;
  /** A fixed number of replicas, such as 2 for a domain with standby. By default, one if there is a second node. */
  readonly indexReplicas?: number;
  /** An OpenSearch domain to use instead of a new one. */
  readonly existingSearch?: { readonly url: string; readonly arn: string };
  /** Your own issuer, instead of a new Cognito pool. */
  readonly oidc?: { readonly issuer: string; readonly audience: string; readonly clientId: string };
  /** A table restored from a backup, to use instead of the construct's own. */
  readonly restoredTableName?: string;
  /** The output folder of `cargo lambda build`. Without it, synthesis builds the functions. */
  readonly binaries?: string;
}

export type Settings = NearbyProps & DefaultedProps;

/** These parameters are the fields of the props `existingSearch` and `oidc`. */
const GROUPED_PARAMETERS = ["ExistingSearchUrl", "ExistingSearchArn", "OidcIssuer", "OidcAudience", "OidcClientId"];
const PROPS_WITHOUT_PARAMETER = ["existingSearch", "oidc", "binaries"];

/** The parameters by the names of their props. */
const PARAMETERS = new Map(
  Object.entries(STACK.parameters)
    .filter(([name]) => !GROUPED_PARAMETERS.includes(name))
    .map(([name, parameter]) => [name.charAt(0).toLowerCase() + name.slice(1), parameter]),
);

function defaultOf({ Type, Default }: ParameterDefinition): unknown {
  return Type === "CommaDelimitedList" ? String(Default).split(",") : Default;
}

/** The app's props come from JSON, which the compiler never sees, so they are checked here. */
export function withDefaults(props: NearbyProps): Settings {
  const known = [...PARAMETERS.keys(), ...PROPS_WITHOUT_PARAMETER];
  const given = new Map(Object.entries(props).filter(([, value]) => value !== undefined));
  for (const name of given.keys()) {
    if (!known.includes(name)) throw new Error(`Nearby has no setting ${name}. It has: ${known.join(", ")}`);
  }
  for (const [name, { Type, AllowedValues }] of PARAMETERS) {
    // Numbers are left out: the CDK takes more retention periods than the template lists.
    if (Type === "String" && given.has(name) && AllowedValues?.includes(given.get(name)) === false) {
      throw new Error(`The setting ${name} is one of: ${AllowedValues.join(", ")}`);
    }
  }
  const { existingSearch, oidc, indexReplicas = 0 } = props;
  if (existingSearch && !(existingSearch.url && existingSearch.arn)) {
    throw new Error("The setting existingSearch needs url and arn");
  }
  if (oidc && !(oidc.issuer && oidc.audience && oidc.clientId)) {
    throw new Error("The setting oidc needs issuer, audience and clientId");
  }
  if (!Token.isUnresolved(indexReplicas) && !/^\d{1,2}$/.test(String(indexReplicas))) {
    throw new Error("The setting indexReplicas is a whole number from 0 to 99");
  }
  const defaults = [...PARAMETERS].map(([name, parameter]) => [name, defaultOf(parameter)] as const);
  return Object.fromEntries<unknown>([...defaults, ...given]) as unknown as Settings;
}
