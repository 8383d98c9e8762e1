/** The functions, with the queues and the schedule that invoke those that API Gateway does not. */

import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { Rule, Schedule } from "aws-cdk-lib/aws-events";
import { LambdaFunction } from "aws-cdk-lib/aws-events-targets";
import { PolicyDocument, Role, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import * as lambda from "aws-cdk-lib/aws-lambda";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import type { Construct } from "constructs";
import { allow, statements } from "./access";
import { type Binary, STACK } from "./definition";
import type { Settings } from "./props";
import { type References, resolve, resolveAll } from "./references";
import type { Storage } from "./storage";
import { functionCode, pascalCase } from "./workspace";

export type Functions = Record<Binary, lambda.Function>;

const BINARIES = Object.keys(STACK.functions) as Binary[];

export function addLogs(scope: Construct, name: string, settings: Settings): LogGroup {
  return new LogGroup(scope, `${name}Logs`, {
    retention: settings.logRetentionDays,
    removalPolicy: RemovalPolicy.DESTROY,
  });
}

export function addFunctions(scope: Construct, settings: Settings, storage: Storage, references: References) {
  const entries = BINARIES.map((binary) => {
    const created = addFunction(scope, binary, settings, storage, references);
    addTriggers(scope, binary, created, storage, references);
    return [binary, created];
  });
  return Object.fromEntries(entries) as Functions;
}

/** The names of the functions, as infra/stack.yaml refers to them. */
export function functionReferences(functions: Functions): References {
  const names = BINARIES.map((binary) => [`${pascalCase(binary)}Function`, functions[binary].functionName]);
  return Object.fromEntries(names);
}

/** The roles that call OpenSearch, which a domain with fine-grained access control must map. */
export function indexRoleOutputs(functions: Functions): Record<string, string> {
  const outputs: Record<string, string> = {};
  for (const binary of BINARIES) {
    const { role } = functions[binary];
    if (role && STACK.functions[binary].index) outputs[`${pascalCase(binary)}RoleArn`] = role.roleArn;
  }
  return outputs;
}

function addFunction(scope: Construct, binary: Binary, settings: Settings, storage: Storage, references: References) {
  const definition = STACK.functions[binary];
  const name = pascalCase(binary);
  const logGroup = addLogs(scope, name, settings);
  const logging = allow("logs", ["CreateLogStream", "PutLogEvents"], logGroup.logGroupArn);
  const access = new PolicyDocument({ statements: [logging, ...statements(definition, storage, settings.indexName)] });
  return new lambda.Function(scope, `${name}Function`, {
    code: functionCode(binary, settings),
    handler: "bootstrap",
    runtime: lambda.Runtime.PROVIDED_AL2023,
    architecture: settings.architecture === "arm64" ? lambda.Architecture.ARM_64 : lambda.Architecture.X86_64,
    timeout: Duration.seconds(definition.timeout),
    memorySize: definition.memoryMb,
    environment: resolveAll(STACK.environment, references),
    logGroup,
    loggingFormat: lambda.LoggingFormat.JSON,
    systemLogLevelV2: lambda.SystemLogLevel[settings.systemLogLevel],
    // The function filters by NEARBY_LOG. A stricter level here would drop debug lines, and above INFO the metrics.
    applicationLogLevelV2: lambda.ApplicationLogLevel.DEBUG,
    role: new Role(scope, `${name}Role`, {
      assumedBy: new ServicePrincipal("lambda.amazonaws.com"),
      inlinePolicies: { access },
    }),
    ...(definition.schedule && { retryAttempts: 0, maxEventAge: Duration.seconds(definition.schedule.maxEventAge) }),
  });
}

function addTriggers(
  scope: Construct,
  binary: Binary,
  target: lambda.Function,
  storage: Storage,
  references: References,
): void {
  const { receives = [], schedule } = STACK.functions[binary];
  for (const name of receives) {
    const queue = STACK.queues[name];
    new lambda.EventSourceMapping(scope, `${pascalCase(name)}Mapping`, {
      target,
      eventSourceArn: storage[name].queue.queueArn,
      batchSize: queue.batchSize,
      maxBatchingWindow: Duration.seconds(queue.batchingWindow),
      reportBatchItemFailures: true,
      maxConcurrency: Number(resolve(queue.concurrency, references)),
    });
  }
  if (schedule) {
    new Rule(scope, `${pascalCase(binary)}Schedule`, {
      schedule: Schedule.expression(schedule.expression),
      targets: [new LambdaFunction(target)],
    });
  }
}
