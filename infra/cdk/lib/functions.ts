/** The five functions, and what starts the two that API Gateway does not. */

import { Duration, RemovalPolicy, Stack } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { PolicyDocument, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import * as lambda from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { allow, type Binary, statements } from "./access";
import type { Identity } from "./identity";
import type { Settings } from "./props";
import type { Storage } from "./storage";
import { functionCode, pascalCase } from "./workspace";

export type Functions = Record<Binary, lambda.Function>;

export function addLogs(scope: Construct, name: string, settings: Settings): LogGroup {
  return new LogGroup(scope, `${name}Logs`, {
    retention: settings.logRetentionDays,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

export function metricsNamespace(scope: Construct): string {
  return `Nearby/${Stack.of(scope).stackName}`;
}

export function addFunctions(scope: Construct, settings: Settings, storage: Storage, identity: Identity): Functions {
  const add = (binary: Binary, own: Partial<lambda.FunctionProps> = {}) => {
    const name = pascalCase(binary);
    const logGroup = addLogs(scope, name, settings);
    const logging = allow("logs", ["CreateLogStream", "PutLogEvents"], logGroup.logGroupArn);
    const access = new PolicyDocument({ statements: [logging, ...statements(binary, storage, settings.indexName)] });
    return new lambda.Function(scope, `${name}Function`, {
      code: functionCode(binary, settings),
      handler: "bootstrap",
      runtime: lambda.Runtime.PROVIDED_AL2023,
      architecture: settings.architecture === "arm64" ? lambda.Architecture.ARM_64 : lambda.Architecture.X86_64,
      // The routers give up at 25 s, and API Gateway at 30.
      timeout: Duration.seconds(29),
      memorySize: 512,
      environment: environment(scope, settings, storage, identity),
      logGroup,
      role: new Role(scope, `${name}Role`, {
        assumedBy: new ServicePrincipal("lambda.amazonaws.com"),
        inlinePolicies: { access },
      }),
      ...own,
    });
  };
  // A job may take 45 s.
  const worker = add("worker", { timeout: Duration.seconds(60), memorySize: 1024 });
  // The next run is a minute away.
  const once = { retryAttempts: 0, maxEventAge: Duration.minutes(1) };
  const sweeper = add("sweeper", { timeout: Duration.seconds(55), memorySize: 256, ...once });

  // Each queue has workers of its own, so a flood of cache fills cannot delay indexing.
  for (const name of ["jobs", "fills"] as const) {
    new lambda.EventSourceMapping(scope, `${pascalCase(name)}Mapping`, {
      target: worker,
      eventSourceArn: storage[name].queue.queueArn,
      batchSize: 10,
      reportBatchItemFailures: true,
      maxConcurrency: settings[`${name}Concurrency`],
    });
  }
  new Rule(scope, "SweeperSchedule", {
    schedule: Schedule.rate(Duration.minutes(1)),
    targets: [new LambdaFunction(sweeper)],
  });
  return { search: add("search"), listings: add("listings"), market: add("market"), worker, sweeper };
}

/** Every function gets every setting. What it can reach is up to its role. */
function environment(scope: Construct, settings: Settings, storage: Storage, identity: Identity) {
  return {
    NEARBY_TABLE: storage.records.tableName,
    NEARBY_CACHE_TABLE: storage.cache.tableName,
    NEARBY_JOBS_QUEUE_URL: storage.jobs.queue.queueUrl,
    NEARBY_FILLS_QUEUE_URL: storage.fills.queue.queueUrl,
    NEARBY_OPENSEARCH_URL: storage.search.url,
    NEARBY_OPENSEARCH_SIGV4_SERVICE: "es",
    NEARBY_INDEX: settings.indexName,
    NEARBY_INDEX_SHARDS: String(settings.indexShards),
    NEARBY_INDEX_RATE: String(settings.indexRate),
    NEARBY_OIDC_ISSUER: identity.issuer,
    NEARBY_OIDC_AUDIENCE: identity.audience,
    NEARBY_OIDC_JWKS_URL: identity.pool ? `${identity.issuer}/.well-known/jwks.json` : "",
    NEARBY_OIDC_GROUPS_CLAIM: settings.groupsClaim,
    NEARBY_ADMIN_GROUP: settings.adminGroup,
    NEARBY_WRITES_PER_MINUTE: String(settings.writesPerMinute),
    NEARBY_LOG: settings.logLevel,
    NEARBY_METRICS_NAMESPACE: metricsNamespace(scope),
  };
}
