/** What each function may do. The CDK's own grants are wider, and some have wildcard actions. */

import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { Storage } from "./storage";

export type Binary = "search" | "listings" | "market" | "worker" | "sweeper";

export function allow(service: string, actions: string[], ...resources: string[]): PolicyStatement {
  return new PolicyStatement({ actions: actions.map((action) => `${service}:${action}`), resources });
}

export function statements(binary: Binary, storage: Storage, index: string): PolicyStatement[] {
  const [jobs, fills] = [storage.jobs.queue.queueArn, storage.fills.queue.queueArn];
  const records = (...actions: string[]) => allow("dynamodb", actions, storage.records.tableArn);
  const cache = (...actions: string[]) => allow("dynamodb", actions, storage.cache.tableArn);
  const send = (...queues: string[]) => allow("sqs", ["SendMessage"], ...queues);
  const http = (methods: string[], ...paths: string[]) =>
    allow(
      "es",
      methods.map((method) => `ESHttp${method}`),
      ...paths.map((path) => `${storage.search.arn}/${path}`),
    );
  const readAndWrite = ["BatchGetItem", "ConditionCheckItem", "DeleteItem", "GetItem", "PutItem", "Query"];
  const search = http(["Post"], `${index}/_search`, `${index}/_termvectors`);

  switch (binary) {
    case "search":
      return [records("GetItem", "PutItem"), cache("BatchGetItem", "Query"), send(fills), search];
    case "listings":
      return [records(...readAndWrite), cache("BatchGetItem", "Query", "UpdateItem"), send(jobs, fills)];
    case "market":
      return [records(...readAndWrite), cache("UpdateItem"), send(jobs), search];
    case "worker":
      return [
        records(...readAndWrite, "BatchWriteItem"),
        cache("PutItem"),
        send(jobs),
        allow("sqs", ["DeleteMessage", "GetQueueAttributes", "ReceiveMessage"], jobs, fills),
        http(["Get", "Post", "Put"], `${index}/*`, `${index}--*`),
        http(["Get"], `_alias/${index}*`),
        http(["Post"], "_aliases"),
      ];
    case "sweeper":
      return [records("BatchGetItem", "DeleteItem", "PutItem", "Query"), send(jobs)];
  }
}
