/** The HTTP API. It has no authorizer: the functions verify tokens, since public routes take one too. */

import { Stack } from "aws-cdk-lib";
import { CfnApi, CfnIntegration, CfnRoute, CfnStage } from "aws-cdk-lib/aws-apigatewayv2";
import { ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { Construct } from "constructs";
import { addLogs, type Functions } from "./functions";
import type { Settings } from "./props";
import { pascalCase, routes } from "./workspace";

const BATCH_ROUTE = "POST /api/v1/discovery/listings/batch";
// No path, query or address: those are the users'.
const ACCESS_LOG = {
  request_id: "$context.requestId",
  route: "$context.routeKey",
  status: "$context.status",
  ms: "$context.responseLatency",
  error: "$context.integrationErrorMessage",
};

export function addApi(scope: Construct, settings: Settings): CfnApi {
  return new CfnApi(scope, "Api", {
    name: Stack.of(scope).stackName,
    protocolType: "HTTP",
    corsConfiguration: {
      allowOrigins: settings.allowedOrigins,
      allowMethods: ["GET", "POST", "PUT", "PATCH", "DELETE"],
      allowHeaders: ["authorization", "content-type", "idempotency-key", "if-match", "if-none-match", "x-request-id"],
      exposeHeaders: ["etag", "location", "retry-after", "server-timing", "x-cache", "x-request-id"],
      maxAge: 7200,
    },
  });
}

/** One permission for each function, where the CDK's `HttpApi` adds one for each route and fills the policy's 20 kB. */
export function addRoutes(scope: Construct, settings: Settings, api: CfnApi, functions: Functions): void {
  const { requestsPerSecond } = settings;
  const stage = new CfnStage(scope, "ApiStage", {
    apiId: api.ref,
    stageName: "$default",
    autoDeploy: true,
    defaultRouteSettings: { throttlingRateLimit: requestsPerSecond, throttlingBurstLimit: requestsPerSecond },
    routeSettings: { [BATCH_ROUTE]: { ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20 } },
    accessLogSettings: {
      destinationArn: addLogs(scope, "Api", settings).logGroupArn,
      format: JSON.stringify(ACCESS_LOG),
    },
  });
  for (const binary of ["search", "listings", "market"] as const) {
    const integration = new CfnIntegration(scope, `${pascalCase(binary)}Integration`, {
      apiId: api.ref,
      integrationType: "AWS_PROXY",
      integrationUri: functions[binary].functionArn,
      payloadFormatVersion: "2.0",
    });
    functions[binary].addPermission(`${pascalCase(binary)}Permission`, {
      scope,
      principal: new ServicePrincipal("apigateway.amazonaws.com"),
      sourceArn: Stack.of(scope).formatArn({ service: "execute-api", resource: api.ref, resourceName: "*" }),
    });
    for (const { name, key } of routes().filter((route) => route.binary === binary)) {
      const target = `integrations/${integration.ref}`;
      const route = new CfnRoute(scope, `${name}Route`, { apiId: api.ref, routeKey: key, target });
      if (key === BATCH_ROUTE) stage.node.addDependency(route);
    }
  }
}
