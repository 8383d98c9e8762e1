/** The web app on S3 and CloudFront, with the API under the same origin. */

import { Duration, RemovalPolicy, Stack } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import * as cloudfront from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin, S3BucketOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import { BlockPublicAccess, Bucket, BucketEncryption } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { STACK } from "./definition";

export interface Web {
  readonly bucket: Bucket;
  readonly distribution: cloudfront.Distribution;
}

export function addWeb(scope: Construct, api: CfnApi, uniqueName: string, signInSources: string): Web {
  const bucket = new Bucket(scope, "WebBucket", {
    encryption: BucketEncryption.S3_MANAGED,
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    // CloudFormation cannot delete a bucket that holds files.
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  });
  const distribution = new cloudfront.Distribution(scope, "WebDistribution", {
    httpVersion: cloudfront.HttpVersion.HTTP2_AND_3,
    defaultBehavior: filesBehavior(scope, bucket, uniqueName, signInSources),
    additionalBehaviors: { "/api/*": apiBehavior(scope, api, uniqueName) },
    errorResponses: STACK.web.uncachedErrors.map((httpStatus) => ({ httpStatus, ttl: Duration.seconds(0) })),
  });
  return { bucket, distribution };
}

function filesBehavior(scope: Construct, bucket: Bucket, name: string, signIn: string): cloudfront.BehaviorOptions {
  const originAccessControl = new cloudfront.S3OriginAccessControl(scope, "WebAccess", {
    originAccessControlName: name,
  });
  const fallback = new cloudfront.Function(scope, "WebFallback", {
    functionName: name,
    comment: STACK.web.fallback.comment,
    runtime: cloudfront.FunctionRuntime.JS_2_0,
    code: cloudfront.FunctionCode.fromInline(STACK.web.fallback.code),
  });
  const referrerPolicy = cloudfront.HeadersReferrerPolicy.STRICT_ORIGIN_WHEN_CROSS_ORIGIN;
  return {
    origin: S3BucketOrigin.withOriginAccessControl(bucket, { originId: "files", originAccessControl }),
    viewerProtocolPolicy: cloudfront.ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
    functionAssociations: [{ eventType: cloudfront.FunctionEventType.VIEWER_REQUEST, function: fallback }],
    responseHeadersPolicy: new cloudfront.ResponseHeadersPolicy(scope, "WebHeaders", {
      responseHeadersPolicyName: name,
      securityHeadersBehavior: {
        contentSecurityPolicy: { contentSecurityPolicy: `${STACK.web.contentSecurityPolicy} ${signIn}`, override: true },
        contentTypeOptions: { override: true },
        referrerPolicy: { referrerPolicy, override: true },
        strictTransportSecurity: {
          accessControlMaxAge: Duration.seconds(STACK.web.strictTransportMaxAge),
          override: true,
        },
      },
    }),
  };
}

function apiBehavior(scope: Construct, api: CfnApi, name: string): cloudfront.BehaviorOptions {
  const { region, urlSuffix } = Stack.of(scope);
  return {
    origin: new HttpOrigin(`${api.ref}.execute-api.${region}.${urlSuffix}`, { originId: "api" }),
    viewerProtocolPolicy: cloudfront.ViewerProtocolPolicy.HTTPS_ONLY,
    allowedMethods: cloudfront.AllowedMethods.ALLOW_ALL,
    originRequestPolicy: cloudfront.OriginRequestPolicy.ALL_VIEWER_EXCEPT_HOST_HEADER,
    // Keeps only what the API marks as public, for as long as it says.
    cachePolicy: new cloudfront.CachePolicy(scope, "ApiCaching", {
      cachePolicyName: name,
      minTtl: Duration.seconds(0),
      defaultTtl: Duration.seconds(0),
      maxTtl: Duration.seconds(STACK.web.apiCache.maxTtl),
      enableAcceptEncodingGzip: true,
      enableAcceptEncodingBrotli: true,
      headerBehavior: cloudfront.CacheHeaderBehavior.allowList(...STACK.web.apiCache.keyHeaders),
      queryStringBehavior: cloudfront.CacheQueryStringBehavior.all(),
    }),
  };
}
