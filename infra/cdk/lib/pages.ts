/** The paths that CloudFront takes from the listings function: listings' pages, the sitemap and robots.txt. */

import { Duration } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import * as cloudfront from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import type { Construct } from "constructs";
import { apiDomain } from "./api";
import { STACK } from "./definition";

export function pageBehaviors(
  scope: Construct,
  api: CfnApi,
  name: string,
  responseHeadersPolicy: cloudfront.BehaviorOptions["responseHeadersPolicy"],
): Record<string, cloudfront.BehaviorOptions> {
  const { pathPatterns, originPath, maxTtl, keyParameters } = STACK.web.pages;
  const behavior: cloudfront.BehaviorOptions = {
    origin: new HttpOrigin(apiDomain(api), { originId: "pages", originPath }),
    viewerProtocolPolicy: cloudfront.ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
    responseHeadersPolicy,
    cachePolicy: new cloudfront.CachePolicy(scope, "PagesCaching", {
      cachePolicyName: `${name}-pages`,
      minTtl: Duration.seconds(0),
      defaultTtl: Duration.seconds(0),
      maxTtl: Duration.seconds(maxTtl),
      enableAcceptEncodingGzip: true,
      enableAcceptEncodingBrotli: true,
      queryStringBehavior: cloudfront.CacheQueryStringBehavior.allowList(...keyParameters),
    }),
  };
  return Object.fromEntries(pathPatterns.map((pattern) => [pattern, behavior]));
}
