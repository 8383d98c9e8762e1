/** The HTTP API. It has no authorizer: the functions verify tokens, since public routes take one too. */

import { Stack } from "aws-cdk-lib";
import { CfnApi, CfnIntegration, CfnRoute, CfnStage } from "aws-cdk-lib/aws-apigatewayv2";
import { ServicePrincipal } from "aws-cdk-lib/aws-iam";
import type { IFunction } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { STACK } from "./definition";
import { addLogs, type Functions } from "./functions";
import type { Settings } from "./props";
import { pascalCase, routes } from "./workspace";

export function addApi(scope: Construct, settings: Settings): CfnApi {
  return new CfnApi(scope, "Api", {
    name: Stack.of(scope).stackName,
    protocolType: "HTTP",
    corsConfiguration: { allowOrigins: settings.allowedOrigins, ...STACK.api.cors },
  });
}

export function addRoutes(scope: Construct, settings: Settings, api: CfnApi, functions: Functions): void {
  const stage = addStage(scope, settings, api);
  const allRoutes = routes();
  for (const binary of new Set(allRoutes.map((route) => route.binary))) {
    const integration = addIntegration(scope, api, pascalCase(binary), functions[binary]);
    const target = `integrations/${integration.ref}`;
    let previous: CfnRoute | undefined;
    for (const { id, key } of allRoutes.filter((route) => route.binary === binary)) {
      const route = new CfnRoute(scope, id, { apiId: api.ref, routeKey: key, target });
      // API Gateway allows an account only 10 management calls a second.
      if (previous) route.node.addDependency(previous);
      // A route must exist before it can have settings.
      if (key in STACK.api.throttles) stage.node.addDependency(route);
      previous = route;
    }
  }
}

function addStage(scope: Construct, settings: Settings, api: CfnApi): CfnStage {
  const { requestsPerSecond } = settings;
  const throttles = Object.entries(STACK.api.throttles).map(([key, { rate, burst }]) => [
    key,
    { ThrottlingRateLimit: rate, ThrottlingBurstLimit: burst },
  ]);
  return new CfnStage(scope, "ApiStage", {
    apiId: api.ref,
    stageName: "$default",
    autoDeploy: true,
    defaultRouteSettings: { throttlingRateLimit: requestsPerSecond, throttlingBurstLimit: requestsPerSecond },
    routeSettings: Object.fromEntries(throttles),
    accessLogSettings: { destinationArn: addLogs(scope, "Api", settings).logGroupArn, format: STACK.api.accessLog },
  });
}

/** Adds one permission for the function. The CDK's `HttpApi` adds one for each route, and fills the policy's 20 kB. */
function addIntegration(scope: Construct, api: CfnApi, name: string, target: IFunction): CfnIntegration {
  target.addPermission(`${name}Permission`, {
    scope,
    principal: new ServicePrincipal("apigateway.amazonaws.com"),
    sourceArn: Stack.of(scope).formatArn({ service: "execute-api", resource: api.ref, resourceName: "*" }),
  });
  return new CfnIntegration(scope, `${name}Integration`, {
    apiId: api.ref,
    integrationType: "AWS_PROXY",
    integrationUri: target.functionArn,
    payloadFormatVersion: "2.0",
  });
}

export function apiDomain(api: CfnApi): string {
  return `${api.ref}.execute-api.${api.stack.region}.${api.stack.urlSuffix}`;
}
