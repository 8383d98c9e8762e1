/** What each function may do. The CDK's own grants are wider, and some have wildcard actions. */

import { PolicyStatement } from "aws-cdk-lib/aws-iam";
import type { FunctionDefinition, QueueName } from "./definition";
import type { Storage } from "./storage";

export function allow(service: string, actions: string[], ...resources: string[]): PolicyStatement {
  return new PolicyStatement({ actions: actions.map((action) => `${service}:${action}`), resources });
}

export function statements(definition: FunctionDefinition, storage: Storage, indexName: string): PolicyStatement[] {
  const { records, cache, photos, sends, receives, inspects, index = [] } = definition;
  const queueArns = (names: QueueName[]) => names.map((name) => storage[name].queue.queueArn);
  const allowed: PolicyStatement[] = [];
  if (records) allowed.push(allow("dynamodb", records, storage.records.tableArn));
  if (cache) allowed.push(allow("dynamodb", cache, storage.cache.tableArn));
  if (photos) allowed.push(allow("s3", photos, storage.photos.bucketArn, storage.photos.arnForObjects("*")));
  if (sends) allowed.push(allow("sqs", ["SendMessage"], ...queueArns(sends)));
  if (receives) {
    allowed.push(allow("sqs", ["DeleteMessage", "GetQueueAttributes", "ReceiveMessage"], ...queueArns(receives)));
  }
  if (inspects) allowed.push(allow("sqs", ["GetQueueAttributes"], ...queueArns(inspects)));
  for (const { methods, paths } of index) {
    const actions = methods.map((method) => `ESHttp${method}`);
    const resources = paths.map((path) => `${storage.search.arn}/${path.replaceAll("${IndexName}", () => indexName)}`);
    allowed.push(allow("es", actions, ...resources));
  }
  return allowed;
}
