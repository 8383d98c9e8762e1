/** The tables, the queues and the index. */

import { Duration, RemovalPolicy } from "aws-cdk-lib";
import { AttributeType, BillingMode, type ITable, Table } from "aws-cdk-lib/aws-dynamodb";
import { EbsDeviceVolumeType } from "aws-cdk-lib/aws-ec2";
import { Domain, EngineVersion, TLSSecurityPolicy } from "aws-cdk-lib/aws-opensearchservice";
import { Queue, QueueEncryption } from "aws-cdk-lib/aws-sqs";
import type { Construct } from "constructs";
import type { Settings } from "./props";

export interface Storage {
  readonly records: ITable;
  readonly cache: ITable;
  readonly jobs: QueuePair;
  readonly fills: QueuePair;
  /** `domain` is absent for an existing one. */
  readonly search: { readonly url: string; readonly arn: string; readonly domain?: Domain };
}

export interface QueuePair {
  readonly queue: Queue;
  readonly deadLetters: Queue;
}

export function addStorage(scope: Construct, settings: Settings): Storage {
  const records = addTable(scope, "RecordsTable");
  const { restoredTableName } = settings;
  return {
    records: restoredTableName ? Table.fromTableName(scope, "RestoredTable", restoredTableName) : records,
    cache: addTable(scope, "CacheTable"),
    jobs: addQueues(scope, "Jobs", Duration.days(4)),
    // An entry is of no use after an hour.
    fills: addQueues(scope, "Fills", Duration.hours(1)),
    search: settings.existingSearch ?? addDomain(scope, settings),
  };
}

function addTable(scope: Construct, id: string): Table {
  return new Table(scope, id, {
    partitionKey: { name: "pk", type: AttributeType.STRING },
    sortKey: { name: "sk", type: AttributeType.STRING },
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: "expires",
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  });
}

function addQueues(scope: Construct, name: string, retentionPeriod: Duration): QueuePair {
  const encryption = QueueEncryption.SQS_MANAGED;
  const deadLetters = new Queue(scope, `${name}DeadLetters`, { encryption, retentionPeriod: Duration.days(14) });
  const queue = new Queue(scope, `${name}Queue`, {
    encryption,
    retentionPeriod,
    // Six times the worker's timeout, as AWS advises.
    visibilityTimeout: Duration.minutes(6),
    deadLetterQueue: { queue: deadLetters, maxReceiveCount: 5 },
  });
  return { queue, deadLetters };
}

/** With no access policy, only signed requests of this account's roles that are allowed to get in. */
function addDomain(scope: Construct, settings: Settings): Storage["search"] {
  const isProduction = settings.size === "production";
  const nodes = isProduction
    ? {
        dataNodeInstanceType: settings.searchNodeType,
        dataNodes: settings.searchNodeCount,
        masterNodeInstanceType: "m6g.large.search",
        masterNodes: 3,
      }
    : { dataNodeInstanceType: "t3.small.search", dataNodes: 1 };
  const domain = new Domain(scope, "SearchDomain", {
    version: EngineVersion.openSearch("3.5"),
    enableVersionUpgrade: true,
    capacity: { ...nodes, multiAzWithStandbyEnabled: false },
    zoneAwareness: isProduction ? { enabled: true, availabilityZoneCount: 3 } : undefined,
    ebs: { volumeType: EbsDeviceVolumeType.GP3, volumeSize: isProduction ? settings.searchVolumeGiB : 10 },
    encryptionAtRest: { enabled: true },
    nodeToNodeEncryption: true,
    enforceHttps: true,
    tlsSecurityPolicy: TLSSecurityPolicy.TLS_1_2,
    // The index is rebuilt from the table.
    removalPolicy: RemovalPolicy.DESTROY,
  });
  return { url: `https://${domain.domainEndpoint}`, arn: domain.domainArn, domain };
}
