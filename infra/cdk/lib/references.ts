/** What each $Name in infra/stack.yaml stands for. */

import { Stack } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { Construct } from "constructs";
import type { Identity } from "./identity";
import type { Settings } from "./props";
import type { Storage } from "./storage";

export type References = Readonly<Record<string, unknown>>;

export function stackReferences(
  scope: Construct,
  settings: Settings,
  api: CfnApi,
  storage: Storage,
  identity: Identity,
): References {
  const stack = Stack.of(scope);
  const parameters = Object.entries(settings).map(([name, value]) => [
    name.charAt(0).toUpperCase() + name.slice(1),
    value,
  ]);
  return {
    ...Object.fromEntries(parameters),
    AccountId: stack.account,
    Api: api.ref,
    Audience: identity.audience,
    CacheTable: storage.cache.tableName,
    "FillsDeadLetters.QueueName": storage.fills.deadLetters.queueName,
    FillsQueue: storage.fills.queue.queueUrl,
    Issuer: identity.issuer,
    "JobsDeadLetters.QueueName": storage.jobs.deadLetters.queueName,
    JobsQueue: storage.jobs.queue.queueUrl,
    JwksUrl: identity.pool ? `${identity.issuer}/.well-known/jwks.json` : "",
    MetricsNamespace: `Nearby/${stack.stackName}`,
    PhotosBucket: storage.photos.bucketName,
    RecordsTableName: storage.records.tableName,
    SearchDomain: storage.search.domain?.domainName,
    SearchUrl: storage.search.url,
  };
}

/** A literal stays as it is. */
export function resolve(value: string, references: References): string {
  if (!value.startsWith("$")) return value;
  const resolved = references[value.slice(1)];
  if (resolved === undefined) throw new Error(`infra/stack.yaml uses ${value}, which references.ts does not define`);
  return String(resolved);
}

export function resolveAll(values: Record<string, string>, references: References): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, resolve(value, references)]));
}
