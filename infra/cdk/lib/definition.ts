/** infra/stack.yaml, the definition that this construct shares with the SAM template. Its comments explain each key. */

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "yaml";

/** The repository. This file runs from infra/cdk/dist/lib. */
export const ROOT = resolve(__dirname, "../../../..");

export type Binary = "search" | "listings" | "market" | "photos" | "imports" | "worker" | "sweeper";
export type QueueName = "jobs" | "fills";
export type TableName = "records" | "cache";

export interface ParameterDefinition {
  readonly Type: "String" | "Number" | "CommaDelimitedList";
  readonly Default: string | number;
  readonly AllowedValues?: (string | number)[];
}

export interface FunctionDefinition {
  readonly timeout: number;
  readonly memoryMb: number;
  readonly schedule?: { readonly expression: string; readonly maxEventAge: number };
  readonly records?: string[];
  readonly cache?: string[];
  readonly photos?: string[];
  readonly sends?: QueueName[];
  readonly receives?: QueueName[];
  readonly inspects?: QueueName[];
  readonly index?: { readonly methods: string[]; readonly paths: string[] }[];
}

interface QueueDefinition {
  readonly concurrency: string;
  readonly batchSize: number;
  readonly batchingWindow: number;
  readonly visibilityTimeout: number;
  readonly maxReceiveCount: number;
  readonly retention: number;
  readonly deadLetterRetention: number;
}

type AlarmDefinition = ({ readonly above: number } | { readonly below: number }) & {
  readonly description: string;
  readonly source: {
    readonly namespace: string;
    readonly dimensions: Record<string, string>;
    readonly needsOwnDomain?: boolean;
  };
  readonly metric: string;
  readonly statistic: string;
  readonly periods?: number;
  readonly missingIsBreaching?: boolean;
};

interface StackDefinition {
  readonly description: string;
  readonly parameters: Record<string, ParameterDefinition>;
  readonly environment: Record<string, string>;
  readonly functions: Record<Binary, FunctionDefinition>;
  readonly queues: Record<QueueName, QueueDefinition>;
  readonly tables: { readonly partitionKey: string; readonly sortKey: string; readonly timeToLiveAttribute: string };
  readonly photos: { readonly pathPattern: string; readonly maxTtl: number; readonly deletedKeptDays: number };
  readonly domain: {
    readonly engineVersion: string;
    readonly small: { readonly nodeType: string; readonly volumeGiB: number };
    readonly production: { readonly zones: number; readonly masterType: string; readonly masterCount: number };
  };
  readonly identity: {
    readonly minPasswordLength: number;
    readonly accessTokenMinutes: number;
    readonly callbackPath: string;
  };
  readonly api: {
    readonly cors: {
      readonly allowMethods: string[];
      readonly allowHeaders: string[];
      readonly exposeHeaders: string[];
      readonly maxAge: number;
    };
    readonly throttles: Record<string, { readonly rate: number; readonly burst: number }>;
    readonly accessLog: string;
  };
  readonly web: {
    readonly contentSecurityPolicy: string;
    readonly strictTransportMaxAge: number;
    readonly fallback: { readonly comment: string; readonly code: string };
    readonly apiCache: { readonly maxTtl: number; readonly keyHeaders: string[] };
    readonly pages: {
      readonly pathPatterns: string[];
      readonly originPath: string;
      readonly maxTtl: number;
      readonly keyParameters: string[];
    };
    readonly algolia: { readonly pathPattern: string; readonly originPath: string };
    readonly uncachedErrors: number[];
  };
  readonly mail: {
    readonly actions: string[];
    readonly feedback: Record<string, { readonly eventType: string; readonly detail: object; readonly job: string }>;
    readonly inputPaths: Record<string, string>;
  };
  readonly alarmPeriod: number;
  readonly alarms: Record<string, AlarmDefinition>;
}

export const STACK = parse(readFileSync(join(ROOT, "infra/stack.yaml"), "utf8")) as StackDefinition;
