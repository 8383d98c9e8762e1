/** E-mail through SES, and the way of its bounces and complaints back to the worker. */

import { Aws, Stack } from "aws-cdk-lib";
import { CfnRule } from "aws-cdk-lib/aws-events";
import { type IRole, Policy, PolicyStatement, ServicePrincipal } from "aws-cdk-lib/aws-iam";
import { CfnConfigurationSet, CfnConfigurationSetEventDestination } from "aws-cdk-lib/aws-ses";
import { type Queue, QueuePolicy } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { STACK } from "./definition";

function arn(scope: Construct, service: string, resource: string): string {
  const { region, account } = Stack.of(scope);
  return `arn:${Aws.PARTITION}:${service}:${region}:${account}:${resource}`;
}

/** Returns the name of the configuration set that mails must be sent with. */
export function addMailFeedback(scope: Construct, jobs: Queue): string {
  const eventTypes = Object.values(STACK.mail.feedback).map(({ eventType }) => eventType);
  const { ref: name } = new CfnConfigurationSet(scope, "MailConfigurationSet", {
    suppressionOptions: { suppressedReasons: eventTypes },
  });
  new CfnConfigurationSetEventDestination(scope, "MailEvents", {
    configurationSetName: name,
    eventDestination: {
      enabled: true,
      matchingEventTypes: eventTypes,
      eventBridgeDestination: { eventBusArn: arn(scope, "events", "event-bus/default") },
    },
  });
  const ruleArns = Object.entries(STACK.mail.feedback).map(([id, { detail, job }]) => {
    const inputTransformer = { inputPathsMap: STACK.mail.inputPaths, inputTemplate: job };
    return new CfnRule(scope, `${id}Rule`, {
      state: "ENABLED",
      eventPattern: { source: ["aws.ses"], detail: { mail: { tags: { "ses:configuration-set": [name] } }, ...detail } },
      targets: [{ id: "jobs", arn: jobs.queueArn, inputTransformer }],
    }).attrArn;
  });
  new QueuePolicy(scope, "MailFeedbackPolicy", { queues: [jobs] }).document.addStatements(
    new PolicyStatement({
      principals: [new ServicePrincipal("events.amazonaws.com")],
      actions: ["sqs:SendMessage"],
      resources: [jobs.queueArn],
      conditions: { ArnEquals: { "aws:SourceArn": ruleArns } },
    }),
  );
  return name;
}

export function allowSending(scope: Construct, worker: IRole, sender: string, configurationSet: string): void {
  const statement = new PolicyStatement({
    actions: STACK.mail.actions,
    resources: [arn(scope, "ses", "identity/*"), arn(scope, "ses", `configuration-set/${configurationSet}`)],
    conditions: { StringEquals: { "ses:FromAddress": sender } },
  });
  new Policy(scope, "MailSendingPolicy", { policyName: "mail", roles: [worker], statements: [statement] });
}
