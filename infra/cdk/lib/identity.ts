/** A Cognito pool, or the team's own issuer. */

import { Duration, Fn, RemovalPolicy } from "aws-cdk-lib";
import * as cognito from "aws-cdk-lib/aws-cognito";
import type { Construct } from "constructs";
import { STACK } from "./definition";
import type { Settings } from "./props";

export interface Issuer {
  readonly issuer: string;
  /** What the web app must be allowed to call to sign in. */
  readonly signInSources: string;
  readonly pool?: cognito.UserPool;
}

export interface Identity extends Issuer {
  readonly audience: string;
  readonly clientId: string;
}

export function addIssuer(scope: Construct, settings: Settings, uniqueName: string): Issuer {
  const { oidc, adminGroup, userPoolTier } = settings;
  if (oidc) {
    return { issuer: oidc.issuer, signInSources: `https://${Fn.select(2, Fn.split("/", oidc.issuer))}` };
  }
  const pool = new cognito.UserPool(scope, "UserPool", {
    featurePlan: cognito.FeaturePlan[userPoolTier],
    // Listings show the user name, so it must not be the email address, which is only an alias for signing in.
    signInAliases: { username: true, email: true },
    signInCaseSensitive: false,
    selfSignUpEnabled: true,
    standardAttributes: { email: { required: true, mutable: true } },
    accountRecovery: cognito.AccountRecovery.EMAIL_ONLY,
    passwordPolicy: { minLength: STACK.identity.minPasswordLength },
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  });
  new cognito.UserPoolGroup(scope, "Admins", { userPool: pool, groupName: adminGroup });
  const domain = new cognito.UserPoolDomain(scope, "SignInDomain", {
    userPool: pool,
    cognitoDomain: { domainPrefix: uniqueName },
  });
  const signInSources = `https://${pool.userPoolProviderName}/ ${domain.baseUrl()}`;
  return { issuer: pool.userPoolProviderUrl, signInSources, pool };
}

/** A step of its own, because the client needs the web app's address, and the web app needs the issuer. */
export function addClient(scope: Construct, { oidc }: Settings, issuer: Issuer, webUrl: string): Identity {
  if (oidc) return { ...issuer, ...oidc };
  if (!issuer.pool) throw new Error("There is neither a pool nor an issuer of your own");
  const { userPoolClientId } = new cognito.UserPoolClient(scope, "WebClient", {
    userPool: issuer.pool,
    generateSecret: false,
    oAuth: {
      flows: { authorizationCodeGrant: true },
      scopes: [cognito.OAuthScope.OPENID, cognito.OAuthScope.PROFILE],
      callbackUrls: [`${webUrl}${STACK.identity.callbackPath}`],
      logoutUrls: [`${webUrl}/`],
    },
    // This flow needs AWS credentials. It is how an operator gets a token for the command line.
    authFlows: { adminUserPassword: true },
    preventUserExistenceErrors: true,
    accessTokenValidity: Duration.minutes(STACK.identity.accessTokenMinutes),
  });
  return { ...issuer, audience: userPoolClientId, clientId: userPoolClientId };
}
