/** The alarms. docs/operate.md says what to do about each. */

import { Stack } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import { Alarm, type AlarmProps, ComparisonOperator, Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import { type Functions, metricsNamespace } from "./functions";
import type { Settings } from "./props";
import type { QueuePair, Storage } from "./storage";

const BELOW = { comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD };

function metricsOf(namespace: string, dimensionsMap: Record<string, string>) {
  return (metricName: string, statistic = "Maximum") => new Metric({ namespace, dimensionsMap, metricName, statistic });
}

export function addAlarms(scope: Construct, settings: Settings, api: CfnApi, storage: Storage, functions: Functions) {
  const topic = new Topic(scope, "AlarmTopic");
  if (settings.alarmEmail) {
    const protocol = SubscriptionProtocol.EMAIL;
    new Subscription(scope, "AlarmSubscription", { topic, protocol, endpoint: settings.alarmEmail });
  }
  const add = (name: string, alarmDescription: string, metric: Metric, own: Partial<AlarmProps> = {}) => {
    new Alarm(scope, `${name}Alarm`, {
      alarmDescription,
      metric,
      threshold: 0,
      evaluationPeriods: 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...own,
    }).addAlarmAction(new SnsAction(topic));
  };
  const gateway = metricsOf("AWS/ApiGateway", { ApiId: api.ref });
  const search = metricsOf(metricsNamespace(scope), { Function: "search" });
  const sweeper = metricsOf(metricsNamespace(scope), { Function: "sweeper" });
  const worker = metricsOf("AWS/Lambda", { FunctionName: functions.worker.functionName });
  const deadLetters = (queues: QueuePair) =>
    metricsOf("AWS/SQS", { QueueName: queues.deadLetters.queueName })("ApproximateNumberOfMessagesVisible");

  add("ApiErrors", "Requests are failing", gateway("5xx", "Sum"), { threshold: 5 });
  add("SlowSearch", "One search in a hundred takes over a second", search("Latency", "p99"), {
    threshold: 1000,
    evaluationPeriods: 3,
  });
  add("IndexLag", "A write has stayed out of search for five minutes", sweeper("OldestUnindexed"), {
    threshold: 300_000,
  });
  add("DeadJobs", "A job was given up; see nearby jobs", sweeper("DeadJobs"));
  add("SweeperSilent", "The sweeper has not finished a run for ten minutes", sweeper("WaitingJobs", "SampleCount"), {
    ...BELOW,
    threshold: 1,
    evaluationPeriods: 2,
    treatMissingData: TreatMissingData.BREACHING,
  });
  add("WorkerErrors", "The worker crashes or times out", worker("Errors", "Sum"), { evaluationPeriods: 2 });
  add("JobsDeadLetters", "SQS gave up on a job", deadLetters(storage.jobs));
  add("FillsDeadLetters", "SQS gave up on a cache fill", deadLetters(storage.fills));

  if (storage.search.domain) {
    const node = metricsOf("AWS/ES", {
      ClientId: Stack.of(scope).account,
      DomainName: storage.search.domain.domainName,
    });
    add("SearchRed", "A shard of the index is lost", node("ClusterStatus.red"));
    add("SearchDisk", "A search node has under 3 GB of disk left", node("FreeStorageSpace", "Minimum"), {
      ...BELOW,
      threshold: 3000,
    });
    add("SearchMemory", "A search node is short of heap", node("JVMMemoryPressure"), {
      threshold: 95,
      evaluationPeriods: 3,
    });
  }
  return topic;
}
