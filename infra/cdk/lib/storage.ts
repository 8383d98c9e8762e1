/** The tables, the queues and the index. */

import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, type ITable, Table } from "aws-cdk-lib/aws-dynamodb";
import { EbsDeviceVolumeType } from "aws-cdk-lib/aws-ec2";
import { Domain, EngineVersion, TLSSecurityPolicy } from "aws-cdk-lib/aws-opensearchservice";
import type { IBucket } from "aws-cdk-lib/aws-s3";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import { type QueueName, STACK, type TableName } from "./definition";
import type { Settings } from "./props";
import { pascalCase } from "./workspace";

export interface Storage {
  readonly records: ITable;
  readonly cache: ITable;
  readonly photos: IBucket;
  readonly jobs: QueuePair;
  readonly fills: QueuePair;
  /** `domain` is absent for an existing one. */
  readonly search: { readonly url: string; readonly arn: string; readonly domain?: Domain };
}

export interface QueuePair {
  readonly queue: Queue;
  readonly deadLetters: Queue;
}

export function addStorage(scope: Construct, settings: Settings, photos: IBucket): Storage {
  const records = addTable(scope, "records");
  const { restoredTableName } = settings;
  return {
    records: restoredTableName ? Table.fromTableName(scope, "RestoredTable", restoredTableName) : records,
    cache: addTable(scope, "cache"),
    photos,
    jobs: addQueues(scope, "jobs"),
    fills: addQueues(scope, "fills"),
    search: settings.existingSearch ?? addDomain(scope, settings),
  };
}

function addTable(scope: Construct, name: TableName): Table {
  return new Table(scope, `${pascalCase(name)}Table`, {
    partitionKey: { name: STACK.tables.partitionKey, type: AttributeType.STRING },
    sortKey: { name: STACK.tables.sortKey, type: AttributeType.STRING },
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: STACK.tables.timeToLiveAttribute,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  });
}

function addQueues(scope: Construct, name: QueueName): QueuePair {
  const definition = STACK.queues[name];
  const encryption = QueueEncryption.SQS_MANAGED;
  const deadLetters = new Queue(scope, `${pascalCase(name)}DeadLetters`, {
    encryption,
    retentionPeriod: Duration.seconds(definition.deadLetterRetention),
  });
  const queue = new Queue(scope, `${pascalCase(name)}Queue`, {
    encryption,
    retentionPeriod: Duration.seconds(definition.retention),
    visibilityTimeout: Duration.seconds(definition.visibilityTimeout),
    deadLetterQueue: { queue: deadLetters, maxReceiveCount: definition.maxReceiveCount },
  });
  return { queue, deadLetters };
}

/** The domain has no access policy, so it admits only signed requests that an IAM policy of this account allows. */
function addDomain(scope: Construct, settings: Settings): Storage["search"] {
  const { engineVersion, small, production } = STACK.domain;
  const isProduction = settings.size === "production";
  const nodes = isProduction
    ? {
        dataNodeInstanceType: settings.searchNodeType,
        dataNodes: settings.searchNodeCount,
        masterNodeInstanceType: production.masterType,
        masterNodes: production.masterCount,
      }
    : { dataNodeInstanceType: small.nodeType, dataNodes: 1 };
  const domain = new Domain(scope, "SearchDomain", {
    version: EngineVersion.openSearch(engineVersion),
    enableVersionUpgrade: true,
    capacity: { ...nodes, multiAzWithStandbyEnabled: false },
    zoneAwareness: isProduction ? { enabled: true, availabilityZoneCount: production.zones } : undefined,
    ebs: { volumeType: EbsDeviceVolumeType.GP3, volumeSize: isProduction ? settings.searchVolumeGiB : small.volumeGiB },
    encryptionAtRest: { enabled: true },
    nodeToNodeEncryption: true,
    enforceHttps: true,
    tlsSecurityPolicy: TLSSecurityPolicy.TLS_1_2,
    // The index is rebuilt from the table.
    removalPolicy: RemovalPolicy.DESTROY,
  });
  return { url: `https://${domain.domainEndpoint}`, arn: domain.domainArn, domain };
}
