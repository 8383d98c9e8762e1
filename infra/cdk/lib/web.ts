/** The web app on S3 and CloudFront, with the API under the same origin. */

import { Duration, RemovalPolicy } from "aws-cdk-lib";
import type { CfnApi } from "aws-cdk-lib/aws-apigatewayv2";
import * as cloudfront from "aws-cdk-lib/aws-cloudfront";
import { HttpOrigin, S3BucketOrigin } from "aws-cdk-lib/aws-cloudfront-origins";
import { BlockPublicAccess, Bucket, BucketEncryption, type BucketProps } from "aws-cdk-lib/aws-s3";
import type { Construct } from "constructs";
import { apiDomain } from "./api";
import { STACK } from "./definition";
import { pageBehaviors } from "./pages";

export interface Web {
  readonly bucket: Bucket;
  readonly photosBucket: Bucket;
  readonly distribution: cloudfront.Distribution;
}

const PRIVATE_BUCKET: BucketProps = {
  encryption: BucketEncryption.S3_MANAGED,
  blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
  // CloudFormation cannot delete a bucket that holds files.
  removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
};

export function addWeb(scope: Construct, api: CfnApi, uniqueName: string, signInSources: string): Web {
  const bucket = new Bucket(scope, "WebBucket", PRIVATE_BUCKET);
  const photosBucket = new Bucket(scope, "PhotosBucket", {
    ...PRIVATE_BUCKET,
    versioned: true,
    lifecycleRules: [
      { noncurrentVersionExpiration: Duration.days(STACK.photos.deletedKeptDays), expiredObjectDeleteMarker: true },
    ],
  });
  const originAccessControl = new cloudfront.S3OriginAccessControl(scope, "WebAccess", {
    originAccessControlName: uniqueName,
  });
  const originOf = (source: Bucket, originId: string) =>
    S3BucketOrigin.withOriginAccessControl(source, { originId, originAccessControl });
  const files = filesBehavior(scope, originOf(bucket, "files"), uniqueName, signInSources);
  const toApi = apiBehavior(scope, api, uniqueName);
  const { algolia } = STACK.web;
  const distribution = new cloudfront.Distribution(scope, "WebDistribution", {
    httpVersion: cloudfront.HttpVersion.HTTP2_AND_3,
    defaultBehavior: files,
    // The first pattern that matches decides.
    additionalBehaviors: {
      [STACK.photos.pathPattern]: {
        origin: originOf(photosBucket, "photos"),
        viewerProtocolPolicy: cloudfront.ViewerProtocolPolicy.REDIRECT_TO_HTTPS,
        compress: false,
        cachePolicy: photosCaching(scope, uniqueName),
        responseHeadersPolicy: files.responseHeadersPolicy,
      },
      "/api/*": toApi,
      [algolia.pathPattern]: {
        ...toApi,
        origin: new HttpOrigin(apiDomain(api), { originId: "algolia", originPath: algolia.originPath }),
      },
      ...pageBehaviors(scope, api, uniqueName, files.responseHeadersPolicy),
    },
    errorResponses: STACK.web.uncachedErrors.map((httpStatus) => ({ httpStatus, ttl: Duration.seconds(0) })),
  });
  return { bucket, photosBucket, distribution };
}

function photosCaching(scope: Construct, name: string): cloudfront.CachePolicy {
  const ttl = Duration.seconds(STACK.photos.maxTtl);
  return new cloudfront.CachePolicy(scope, "PhotosCaching", {
    cachePolicyName: `${name}-photos`,
    minTtl: Duration.seconds(0),
    defaultTtl: ttl,
    maxTtl: ttl,
  });
}

function filesBehavior(
  scope: Construct,
  origin: cloudfront.IOrigin,
  name: string,
  signIn: string,
): cloudfront.BehaviorOptions {
  const fallback = new cloudfront.Function(scope, "WebFallback", {
    functionName: name,
    comment: STACK.web.fallback.comment,
    runtime: cloudfront.FunctionRuntime.JS_2_0,
    code: cloudfront.FunctionCode.fromInline(STACK.web.fallback.code),
  });
  const referrerPolicy = cloudfront.HeadersReferrerPolicy.STRICT_ORIGIN_WHEN_CROSS_ORIGIN;
  return {
    origin,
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
  return {
    origin: new HttpOrigin(apiDomain(api), { originId: "api" }),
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
