import { Stack } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import type { Topic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import { addAlarms } from "./alarms";
import { addApi, addRoutes } from "./api";
import { addFunctions, functionReferences, type Functions, indexRoleOutputs } from "./functions";
import { addClient, addIssuer, type Identity } from "./identity";
import { addMailFeedback, allowSending } from "./mail";
import { type NearbyProps, withDefaults } from "./props";
import { stackReferences } from "./references";
import { addStorage, type Storage } from "./storage";
import { addWeb, type Web } from "./web";

/** All of Nearby: the stack that infra/stack.yaml defines. */
export class Nearby extends Construct {
  readonly api: CfnApi;
  readonly storage: Storage;
  readonly identity: Identity;
  readonly functions: Functions;
  readonly web: Web;
  readonly alarmTopic: Topic;
  /** The SAM template's outputs. infra/publish-web looks for them on the stack under these names. */
  readonly outputs: Readonly<Record<string, string>>;

  constructor(scope: Construct, id: string, props: NearbyProps = {}) {
    super(scope, id);
    const settings = withDefaults(props);
    this.api = addApi(this, settings);
    // For names that must be unique beyond the stack.
    const uniqueName = `nearby-${this.api.ref}`;
    const issuer = addIssuer(this, settings, uniqueName);
    this.web = addWeb(this, this.api, uniqueName, issuer.signInSources);
    const webUrl = `https://${this.web.distribution.distributionDomainName}`;
    this.identity = addClient(this, settings, issuer, webUrl);
    this.storage = addStorage(this, settings, this.web.photosBucket);
    const configurationSet = settings.mailFrom && addMailFeedback(this, this.storage.jobs.queue);
    const references = {
      ...stackReferences(this, settings, this.api, this.storage, this.identity),
      MailConfigurationSet: configurationSet,
      WebUrl: webUrl,
    };
    this.functions = addFunctions(this, settings, this.storage, references);
    const workerRole = this.functions.worker.role;
    if (settings.mailFrom && workerRole) allowSending(this, workerRole, settings.mailFrom, configurationSet);
    addRoutes(this, settings, this.api, this.functions);
    this.alarmTopic = addAlarms(this, settings, { ...references, ...functionReferences(this.functions) });

    const { pool, clientId } = this.identity;
    this.outputs = {
      ApiUrl: this.api.attrApiEndpoint,
      WebUrl: webUrl,
      WebBucketName: this.web.bucket.bucketName,
      PhotosBucketName: this.web.photosBucket.bucketName,
      WebConfig: Stack.of(this).toJsonString({
        apiUrl: "",
        tileUrl: settings.tileUrl,
        tileAttribution: settings.tileAttribution,
        oidc: { issuer: issuer.issuer, clientId, scope: settings.oidcScope },
        demo: false,
      }),
      ...(pool && { UserPoolId: pool.userPoolId, WebClientId: clientId }),
      RecordsTableName: this.storage.records.tableName,
      JobsDeadLettersArn: this.storage.jobs.deadLetters.queueArn,
      AlarmTopicArn: this.alarmTopic.topicArn,
      ...indexRoleOutputs(this.functions),
    };
  }
}
