/** The alarms. docs/operate.md says what to do about each. */

import { Duration } from "aws-cdk-lib";
import { Alarm, ComparisonOperator, Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Subscription, SubscriptionProtocol, Topic } from "aws-cdk-lib/aws-sns";
import type { Construct } from "constructs";
import { STACK } from "./definition";
import type { Settings } from "./props";
import { type References, resolve, resolveAll } from "./references";

export function addAlarms(scope: Construct, settings: Settings, references: References): Topic {
  const topic = new Topic(scope, "AlarmTopic");
  if (settings.alarmEmail) {
    const protocol = SubscriptionProtocol.EMAIL;
    new Subscription(scope, "AlarmSubscription", { topic, protocol, endpoint: settings.alarmEmail });
  }
  for (const [name, alarm] of Object.entries(STACK.alarms)) {
    if (alarm.source.needsOwnDomain && settings.existingSearch) continue;
    const limit =
      "above" in alarm
        ? { threshold: alarm.above, comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD }
        : { threshold: alarm.below, comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD };
    new Alarm(scope, `${name}Alarm`, {
      ...limit,
      alarmDescription: alarm.description,
      metric: new Metric({
        namespace: resolve(alarm.source.namespace, references),
        dimensionsMap: resolveAll(alarm.source.dimensions, references),
        metricName: alarm.metric,
        statistic: alarm.statistic,
        period: Duration.seconds(STACK.alarmPeriod),
      }),
      evaluationPeriods: alarm.periods ?? 1,
      treatMissingData: alarm.missingIsBreaching ? TreatMissingData.BREACHING : TreatMissingData.NOT_BREACHING,
    }).addAlarmAction(new SnsAction(topic));
  }
  return topic;
}
