AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: Nearby, the search back end of a local marketplace

Parameters:
  Architecture:
    Description: Must be the one that sam build was given
    Type: String
    Default: arm64
    AllowedValues: [arm64, x86_64]
  Size:
    Description: Of the OpenSearch domain. small is one node; production is three zones with dedicated masters
    Type: String
    Default: small
    AllowedValues: [small, production]
  AlarmEmail:
    Description: Who hears of alarms; may be empty
    Type: String
    Default: ""
  AllowedOrigins:
    Description: Other sites whose pages may call the API
    Type: CommaDelimitedList
    Default: "*"
  RequestsPerSecond:
    Description: The throttle of each route, and its burst
    Type: Number
    Default: 200
    MinValue: 1
  WritesPerMinute:
    Description: For each user who is no admin
    Type: Number
    Default: 600
    MinValue: 1
  JobsConcurrency:
    Description: How many workers may index at once
    Type: Number
    Default: 4
    MinValue: 2
    MaxValue: 1000
  FillsConcurrency:
    Description: How many workers may fill the cache at once
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
  IndexRate:
    Description: Documents a second that one worker may index
    Type: Number
    Default: 500
    MinValue: 1
  IndexName:
    Description: The alias that is searched; stacks that share a domain need one each
    Type: String
    Default: nearby
    AllowedPattern: "[a-z0-9][a-z0-9_-]{0,99}"
  IndexShards:
    Description: Takes effect at the next reindex
    Type: Number
    Default: 1
    MinValue: 1
  SearchNodeType:
    Description: For the production size
    Type: String
    Default: m6g.large.search
  SearchNodeCount:
    Description: For the production size; a multiple of three
    Type: Number
    Default: 3
    MinValue: 3
  SearchVolumeGiB:
    Description: Of each node, for the production size
    Type: Number
    Default: 50
    MinValue: 10
  ExistingSearchUrl:
    Description: The endpoint of an OpenSearch domain to use instead of a new one
    Type: String
    Default: ""
    AllowedPattern: "(https://.+)?"
  ExistingSearchArn:
    Description: The ARN of that domain
    Type: String
    Default: ""
    AllowedPattern: "(arn:[^:]+:es:.+:domain/[^/]+)?"
  OidcIssuer:
    Description: Your own issuer, exactly as in its tokens, instead of a new Cognito pool
    Type: String
    Default: ""
    AllowedPattern: "(https://.+)?"
  OidcAudience:
    Description: With your own issuer, the audiences of its access tokens, comma-separated
    Type: String
    Default: ""
  OidcClientId:
    Description: With your own issuer, the web app's public client
    Type: String
    Default: ""
  OidcScope:
    Description: What the web app asks for
    Type: String
    Default: openid profile
  GroupsClaim:
    Description: The claim that lists a user's groups
    Type: String
    Default: cognito:groups
  AdminGroup:
    Type: String
    Default: admin
  TileUrl:
    Description: Map tiles for the web app, with {z}, {x} and {y}; empty for a plain map
    Type: String
    Default: ""
    AllowedPattern: '(https://[^"\\]+)?'
  TileAttribution:
    Description: The credit that those tiles ask for
    Type: String
    Default: ""
    AllowedPattern: '[^"\\]*'
  RestoredTableName:
    Description: A table restored from a backup, to use instead of the stack's own
    Type: String
    Default: ""
  LogLevel:
    Type: String
    Default: info
    AllowedValues: [error, warn, info, debug]
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [7, 14, 30, 90, 180, 365]

Rules:
  ExistingSearchIsComplete:
    RuleCondition: !Not [!Equals [!Ref ExistingSearchUrl, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref ExistingSearchArn, ""]]
        AssertDescription: ExistingSearchUrl needs ExistingSearchArn
  OwnIssuerIsComplete:
    RuleCondition: !Not [!Equals [!Ref OidcIssuer, ""]]
    Assertions:
      - Assert: !And [!Not [!Equals [!Ref OidcAudience, ""]], !Not [!Equals [!Ref OidcClientId, ""]]]
        AssertDescription: OidcIssuer needs OidcAudience and OidcClientId

Conditions:
  MakesDomain: !Equals [!Ref ExistingSearchUrl, ""]
  MakesPool: !Equals [!Ref OidcIssuer, ""]
  IsProduction: !Equals [!Ref Size, production]
  IsRestored: !Not [!Equals [!Ref RestoredTableName, ""]]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Globals:
  Function:
    CodeUri: ../..
    Handler: bootstrap
    Runtime: provided.al2023
    Architectures: [!Ref Architecture]
    # The routers give up at 25 s, and API Gateway at 30.
    Timeout: 29
    MemorySize: 512
    # Every function gets every setting. What it can reach is up to its role.
    Environment:
      Variables:
        NEARBY_TABLE: !If [IsRestored, !Ref RestoredTableName, !Ref RecordsTable]
        NEARBY_CACHE_TABLE: !Ref CacheTable
        NEARBY_JOBS_QUEUE_URL: !Ref JobsQueue
        NEARBY_FILLS_QUEUE_URL: !Ref FillsQueue
        NEARBY_OPENSEARCH_URL: !If [MakesDomain, !Sub "https://${SearchDomain.DomainEndpoint}", !Ref ExistingSearchUrl]
        NEARBY_OPENSEARCH_SIGV4_SERVICE: es
        NEARBY_INDEX: !Ref IndexName
        NEARBY_INDEX_SHARDS: !Ref IndexShards
        NEARBY_INDEX_RATE: !Ref IndexRate
        NEARBY_OIDC_ISSUER: !If [MakesPool, !GetAtt UserPool.ProviderURL, !Ref OidcIssuer]
        NEARBY_OIDC_AUDIENCE: !If [MakesPool, !Ref WebClient, !Ref OidcAudience]
        NEARBY_OIDC_JWKS_URL: !If [MakesPool, !Sub "${UserPool.ProviderURL}/.well-known/jwks.json", ""]
        NEARBY_OIDC_GROUPS_CLAIM: !Ref GroupsClaim
        NEARBY_ADMIN_GROUP: !Ref AdminGroup
        NEARBY_WRITES_PER_MINUTE: !Ref WritesPerMinute
        NEARBY_LOG: !Ref LogLevel
        NEARBY_METRICS_NAMESPACE: !Sub Nearby/${AWS::StackName}

Resources:
  # Tables

  RecordsTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions: [{AttributeName: pk, AttributeType: S}, {AttributeName: sk, AttributeType: S}]
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      TimeToLiveSpecification: {AttributeName: expires, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  CacheTable:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions: [{AttributeName: pk, AttributeType: S}, {AttributeName: sk, AttributeType: S}]
      KeySchema: [{AttributeName: pk, KeyType: HASH}, {AttributeName: sk, KeyType: RANGE}]
      TimeToLiveSpecification: {AttributeName: expires, Enabled: true}
      PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}

  # Queues. Each has workers of its own, so a flood of cache fills cannot delay indexing.
  # A visibility timeout is six times the worker's timeout, as AWS advises.

  JobsQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 360
      MessageRetentionPeriod: 345600
      RedrivePolicy: {deadLetterTargetArn: !GetAtt JobsDeadLetters.Arn, maxReceiveCount: 5}

  JobsDeadLetters:
    Type: AWS::SQS::Queue
    Properties: {SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600}

  FillsQueue:
    Type: AWS::SQS::Queue
    Properties:
      SqsManagedSseEnabled: true
      VisibilityTimeout: 360
      # An entry is of no use after an hour.
      MessageRetentionPeriod: 3600
      RedrivePolicy: {deadLetterTargetArn: !GetAtt FillsDeadLetters.Arn, maxReceiveCount: 5}

  FillsDeadLetters:
    Type: AWS::SQS::Queue
    Properties: {SqsManagedSseEnabled: true, MessageRetentionPeriod: 1209600}

  JobsMapping:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      EventSourceArn: !GetAtt JobsQueue.Arn
      FunctionName: !Ref WorkerFunction
      BatchSize: 10
      FunctionResponseTypes: [ReportBatchItemFailures]
      ScalingConfig: {MaximumConcurrency: !Ref JobsConcurrency}

  FillsMapping:
    Type: AWS::Lambda::EventSourceMapping
    Properties:
      EventSourceArn: !GetAtt FillsQueue.Arn
      FunctionName: !Ref WorkerFunction
      BatchSize: 10
      FunctionResponseTypes: [ReportBatchItemFailures]
      ScalingConfig: {MaximumConcurrency: !Ref FillsConcurrency}

  # The index. With no access policy, only signed requests of this account's roles that are allowed to get in.

  SearchDomain:
    Type: AWS::OpenSearchService::Domain
    Condition: MakesDomain
    # The index is rebuilt from the table.
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    UpdatePolicy: {EnableVersionUpgrade: true}
    Properties:
      EngineVersion: OpenSearch_3.5
      ClusterConfig: !If
        - IsProduction
        - InstanceType: !Ref SearchNodeType
          InstanceCount: !Ref SearchNodeCount
          ZoneAwarenessEnabled: true
          ZoneAwarenessConfig: {AvailabilityZoneCount: 3}
          DedicatedMasterEnabled: true
          DedicatedMasterType: m6g.large.search
          DedicatedMasterCount: 3
          MultiAZWithStandbyEnabled: false
        - InstanceType: t3.small.search
          InstanceCount: 1
          ZoneAwarenessEnabled: false
          DedicatedMasterEnabled: false
          MultiAZWithStandbyEnabled: false
      EBSOptions: {EBSEnabled: true, VolumeType: gp3, VolumeSize: !If [IsProduction, !Ref SearchVolumeGiB, 10]}
      EncryptionAtRestOptions: {Enabled: true}
      NodeToNodeEncryptionOptions: {Enabled: true}
      DomainEndpointOptions: {EnforceHTTPS: true, TLSSecurityPolicy: Policy-Min-TLS-1-2-2019-07}

  # Functions

  SearchFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: search}}
    Properties:
      Role: !GetAtt SearchRole.Arn
      LoggingConfig: {LogGroup: !Ref SearchLogs}

  SearchLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  SearchRole:
    Type: AWS::IAM::Role
    # The linter tries an empty ExistingSearchArn, which ExistingSearchIsComplete rules out.
    Metadata: {cfn-lint: {config: {ignore_checks: [W1031]}}}
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: sts:AssumeRole}]
      Policies:
        - PolicyName: access
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt SearchLogs.Arn
              - Effect: Allow
                Action: [dynamodb:GetItem, dynamodb:PutItem]
                Resource: !If
                  - IsRestored
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTableName}
                  - !GetAtt RecordsTable.Arn
              - Effect: Allow
                Action: [dynamodb:BatchGetItem, dynamodb:Query]
                Resource: !GetAtt CacheTable.Arn
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt FillsQueue.Arn]
              - Effect: Allow
                Action: [es:ESHttpPost]
                Resource:
                  - !Sub
                    - ${Domain}/${IndexName}/_search
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]
                  - !Sub
                    - ${Domain}/${IndexName}/_termvectors
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]

  ListingsFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: listings}}
    Properties:
      Role: !GetAtt ListingsRole.Arn
      LoggingConfig: {LogGroup: !Ref ListingsLogs}

  ListingsLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  ListingsRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: sts:AssumeRole}]
      Policies:
        - PolicyName: access
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt ListingsLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:ConditionCheckItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:Query
                Resource: !If
                  - IsRestored
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTableName}
                  - !GetAtt RecordsTable.Arn
              - Effect: Allow
                Action: [dynamodb:BatchGetItem, dynamodb:Query, dynamodb:UpdateItem]
                Resource: !GetAtt CacheTable.Arn
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt JobsQueue.Arn, !GetAtt FillsQueue.Arn]

  MarketFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: market}}
    Properties:
      Role: !GetAtt MarketRole.Arn
      LoggingConfig: {LogGroup: !Ref MarketLogs}

  MarketLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  MarketRole:
    Type: AWS::IAM::Role
    Metadata: {cfn-lint: {config: {ignore_checks: [W1031]}}}
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: sts:AssumeRole}]
      Policies:
        - PolicyName: access
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt MarketLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:ConditionCheckItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:Query
                Resource: !If
                  - IsRestored
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTableName}
                  - !GetAtt RecordsTable.Arn
              - Effect: Allow
                Action: [dynamodb:UpdateItem]
                Resource: !GetAtt CacheTable.Arn
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt JobsQueue.Arn]
              - Effect: Allow
                Action: [es:ESHttpPost]
                Resource:
                  - !Sub
                    - ${Domain}/${IndexName}/_search
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]
                  - !Sub
                    - ${Domain}/${IndexName}/_termvectors
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]

  WorkerFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: worker}}
    Properties:
      Role: !GetAtt WorkerRole.Arn
      LoggingConfig: {LogGroup: !Ref WorkerLogs}
      # A job may take 45 s.
      Timeout: 60
      MemorySize: 1024

  WorkerLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  WorkerRole:
    Type: AWS::IAM::Role
    Metadata: {cfn-lint: {config: {ignore_checks: [W1031]}}}
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: sts:AssumeRole}]
      Policies:
        - PolicyName: access
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt WorkerLogs.Arn
              - Effect: Allow
                Action:
                  - dynamodb:BatchGetItem
                  - dynamodb:BatchWriteItem
                  - dynamodb:ConditionCheckItem
                  - dynamodb:DeleteItem
                  - dynamodb:GetItem
                  - dynamodb:PutItem
                  - dynamodb:Query
                Resource: !If
                  - IsRestored
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTableName}
                  - !GetAtt RecordsTable.Arn
              - Effect: Allow
                Action: [dynamodb:PutItem]
                Resource: !GetAtt CacheTable.Arn
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt JobsQueue.Arn]
              - Effect: Allow
                Action: [sqs:DeleteMessage, sqs:GetQueueAttributes, sqs:ReceiveMessage]
                Resource: [!GetAtt JobsQueue.Arn, !GetAtt FillsQueue.Arn]
              - Effect: Allow
                Action: [es:ESHttpGet, es:ESHttpPost, es:ESHttpPut]
                Resource:
                  - !Sub
                    - ${Domain}/${IndexName}/*
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]
                  - !Sub
                    - ${Domain}/${IndexName}--*
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]
              - Effect: Allow
                Action: [es:ESHttpGet]
                Resource:
                  - !Sub
                    - ${Domain}/_alias/${IndexName}*
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]
              - Effect: Allow
                Action: [es:ESHttpPost]
                Resource:
                  - !Sub
                    - ${Domain}/_aliases
                    - Domain: !If [MakesDomain, !GetAtt SearchDomain.Arn, !Ref ExistingSearchArn]

  SweeperFunction:
    Type: AWS::Serverless::Function
    Metadata: {BuildMethod: rust-cargolambda, BuildProperties: {Binary: sweeper}}
    Properties:
      Role: !GetAtt SweeperRole.Arn
      LoggingConfig: {LogGroup: !Ref SweeperLogs}
      Timeout: 55
      MemorySize: 256
      # The next run is a minute away.
      EventInvokeConfig: {MaximumRetryAttempts: 0, MaximumEventAgeInSeconds: 60}

  SweeperLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  SweeperRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement: [{Effect: Allow, Principal: {Service: lambda.amazonaws.com}, Action: sts:AssumeRole}]
      Policies:
        - PolicyName: access
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              - Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !GetAtt SweeperLogs.Arn
              - Effect: Allow
                Action: [dynamodb:BatchGetItem, dynamodb:DeleteItem, dynamodb:PutItem, dynamodb:Query]
                Resource: !If
                  - IsRestored
                  - !Sub arn:${AWS::Partition}:dynamodb:${AWS::Region}:${AWS::AccountId}:table/${RestoredTableName}
                  - !GetAtt RecordsTable.Arn
              - Effect: Allow
                Action: [sqs:SendMessage]
                Resource: [!GetAtt JobsQueue.Arn]

  SweeperSchedule:
    Type: AWS::Events::Rule
    Properties:
      ScheduleExpression: rate(1 minute)
      State: ENABLED
      Targets: [{Id: Target0, Arn: !GetAtt SweeperFunction.Arn}]

  SweeperPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !GetAtt SweeperFunction.Arn
      Principal: events.amazonaws.com
      SourceArn: !GetAtt SweeperSchedule.Arn

  # Identity

  UserPool:
    Type: AWS::Cognito::UserPool
    Condition: MakesPool
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      # The user name is shown on listings, so the address is only another way to sign in.
      AliasAttributes: [email]
      AutoVerifiedAttributes: [email]
      Schema: [{Name: email, Required: true, Mutable: true}]
      UsernameConfiguration: {CaseSensitive: false}
      AdminCreateUserConfig: {AllowAdminCreateUserOnly: false}
      AccountRecoverySetting: {RecoveryMechanisms: [{Name: verified_email, Priority: 1}]}
      Policies: {PasswordPolicy: {MinimumLength: 12}}

  Admins:
    Type: AWS::Cognito::UserPoolGroup
    Condition: MakesPool
    Properties: {UserPoolId: !Ref UserPool, GroupName: !Ref AdminGroup}

  SignInDomain:
    Type: AWS::Cognito::UserPoolDomain
    Condition: MakesPool
    Properties: {UserPoolId: !Ref UserPool, Domain: !Sub "nearby-${Api}"}

  WebClient:
    Type: AWS::Cognito::UserPoolClient
    Condition: MakesPool
    Properties:
      UserPoolId: !Ref UserPool
      GenerateSecret: false
      SupportedIdentityProviders: [COGNITO]
      AllowedOAuthFlowsUserPoolClient: true
      AllowedOAuthFlows: [code]
      AllowedOAuthScopes: [openid, profile]
      CallbackURLs: [!Sub "https://${WebDistribution.DomainName}/auth/callback"]
      LogoutURLs: [!Sub "https://${WebDistribution.DomainName}/"]
      # The admin flow needs AWS credentials. It is how an operator gets a token for the command line.
      ExplicitAuthFlows: [ALLOW_ADMIN_USER_PASSWORD_AUTH, ALLOW_REFRESH_TOKEN_AUTH]
      PreventUserExistenceErrors: ENABLED
      AccessTokenValidity: 60
      TokenValidityUnits: {AccessToken: minutes}

  # The web app, with the API under the same origin

  WebBucket:
    Type: AWS::S3::Bucket
    # CloudFormation cannot delete a bucket that holds files.
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BucketEncryption: {ServerSideEncryptionConfiguration: [{ServerSideEncryptionByDefault: {SSEAlgorithm: AES256}}]}
      PublicAccessBlockConfiguration:
        {BlockPublicAcls: true, BlockPublicPolicy: true, IgnorePublicAcls: true, RestrictPublicBuckets: true}

  WebBucketPolicy:
    Type: AWS::S3::BucketPolicy
    Properties:
      Bucket: !Ref WebBucket
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: {Service: cloudfront.amazonaws.com}
            Action: s3:GetObject
            Resource: !Sub ${WebBucket.Arn}/*
            Condition:
              StringEquals:
                AWS:SourceArn: !Sub arn:${AWS::Partition}:cloudfront::${AWS::AccountId}:distribution/${WebDistribution}

  WebAccess:
    Type: AWS::CloudFront::OriginAccessControl
    Properties:
      OriginAccessControlConfig:
        Name: !Sub nearby-${Api}
        OriginAccessControlOriginType: s3
        SigningBehavior: always
        SigningProtocol: sigv4

  # An error page would do the same, but would also replace the API's own 403 and 404.
  WebFallback:
    Type: AWS::CloudFront::Function
    Properties:
      Name: !Sub nearby-${Api}
      AutoPublish: true
      FunctionConfig: {Comment: Serves index.html for the app's own routes, Runtime: cloudfront-js-2.0}
      FunctionCode: |
        function handler(event) {
          var request = event.request;
          if (!/^\/(assets\/|[^\/]+\.\w+$)/.test(request.uri)) request.uri = "/index.html";
          return request;
        }

  WebHeaders:
    Type: AWS::CloudFront::ResponseHeadersPolicy
    Properties:
      ResponseHeadersPolicyConfig:
        Name: !Sub nearby-${Api}
        SecurityHeadersConfig:
          ContentSecurityPolicy:
            Override: true
            ContentSecurityPolicy: !Sub
              - >-
                default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data: https:;
                base-uri 'none'; form-action 'self'; frame-ancestors 'none'; connect-src 'self' ${SignIn}
              - SignIn: !If
                  - MakesPool
                  - !Sub https://${UserPool.ProviderName}/ https://${SignInDomain}.auth.${AWS::Region}.amazoncognito.com
                  - !Join ["", ["https://", !Select [2, !Split [/, !Ref OidcIssuer]]]]
          ContentTypeOptions: {Override: true}
          ReferrerPolicy: {ReferrerPolicy: strict-origin-when-cross-origin, Override: true}
          StrictTransportSecurity: {AccessControlMaxAgeSec: 31536000, Override: true}

  # Keeps only what the API marks as public, for as long as it says.
  ApiCaching:
    Type: AWS::CloudFront::CachePolicy
    Properties:
      CachePolicyConfig:
        Name: !Sub nearby-${Api}
        MinTTL: 0
        DefaultTTL: 0
        MaxTTL: 300
        ParametersInCacheKeyAndForwardedToOrigin:
          EnableAcceptEncodingGzip: true
          EnableAcceptEncodingBrotli: true
          CookiesConfig: {CookieBehavior: none}
          HeadersConfig: {HeaderBehavior: whitelist, Headers: [Authorization, Origin]}
          QueryStringsConfig: {QueryStringBehavior: all}

  WebDistribution:
    Type: AWS::CloudFront::Distribution
    Properties:
      DistributionConfig:
        Enabled: true
        HttpVersion: http2and3
        IPV6Enabled: true
        Origins:
          - Id: files
            DomainName: !GetAtt WebBucket.RegionalDomainName
            OriginAccessControlId: !GetAtt WebAccess.Id
            S3OriginConfig: {OriginAccessIdentity: ""}
          - Id: api
            DomainName: !Sub ${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}
            CustomOriginConfig: {OriginProtocolPolicy: https-only, OriginSSLProtocols: [TLSv1.2]}
        DefaultCacheBehavior:
          TargetOriginId: files
          ViewerProtocolPolicy: redirect-to-https
          Compress: true
          CachePolicyId: 658327ea-f89d-4fab-a63d-7e88639e58f6 # CachingOptimized
          ResponseHeadersPolicyId: !Ref WebHeaders
          FunctionAssociations: [{EventType: viewer-request, FunctionARN: !GetAtt WebFallback.FunctionARN}]
        CacheBehaviors:
          - PathPattern: /api/*
            TargetOriginId: api
            ViewerProtocolPolicy: https-only
            Compress: true
            AllowedMethods: [GET, HEAD, OPTIONS, PUT, PATCH, POST, DELETE]
            CachePolicyId: !Ref ApiCaching
            OriginRequestPolicyId: b689b0a8-53d0-40ab-baf2-68738e2966ac # AllViewerExceptHostHeader
        # CloudFront would keep these for ten seconds.
        CustomErrorResponses:
          - {ErrorCode: 404, ErrorCachingMinTTL: 0}
          - {ErrorCode: 500, ErrorCachingMinTTL: 0}
          - {ErrorCode: 502, ErrorCachingMinTTL: 0}
          - {ErrorCode: 503, ErrorCachingMinTTL: 0}
          - {ErrorCode: 504, ErrorCachingMinTTL: 0}

  # Alarms

  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties: {TopicArn: !Ref AlarmTopic, Protocol: email, Endpoint: !Ref AlarmEmail}

  ApiErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: Requests are failing
      Namespace: AWS/ApiGateway
      MetricName: 5xx
      Dimensions: [{Name: ApiId, Value: !Ref Api}]
      Statistic: Sum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 5
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SlowSearchAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: One search in a hundred takes over a second
      Namespace: !Sub Nearby/${AWS::StackName}
      MetricName: Latency
      Dimensions: [{Name: Function, Value: search}]
      ExtendedStatistic: p99
      ComparisonOperator: GreaterThanThreshold
      Threshold: 1000
      Period: 300
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  IndexLagAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A write has stayed out of search for five minutes
      Namespace: !Sub Nearby/${AWS::StackName}
      MetricName: OldestUnindexed
      Dimensions: [{Name: Function, Value: sweeper}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 300000
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  DeadJobsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: A job was given up; see nearby jobs
      Namespace: !Sub Nearby/${AWS::StackName}
      MetricName: DeadJobs
      Dimensions: [{Name: Function, Value: sweeper}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SweeperSilentAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The sweeper has not finished a run for ten minutes
      Namespace: !Sub Nearby/${AWS::StackName}
      MetricName: WaitingJobs
      Dimensions: [{Name: Function, Value: sweeper}]
      Statistic: SampleCount
      ComparisonOperator: LessThanThreshold
      Threshold: 1
      Period: 300
      EvaluationPeriods: 2
      TreatMissingData: breaching
      AlarmActions: [!Ref AlarmTopic]

  WorkerErrorsAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: The worker crashes or times out
      Namespace: AWS/Lambda
      MetricName: Errors
      Dimensions: [{Name: FunctionName, Value: !Ref WorkerFunction}]
      Statistic: Sum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      Period: 300
      EvaluationPeriods: 2
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  JobsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: SQS gave up on a job
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt JobsDeadLetters.QueueName}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  FillsDeadLettersAlarm:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmDescription: SQS gave up on a cache fill
      Namespace: AWS/SQS
      MetricName: ApproximateNumberOfMessagesVisible
      Dimensions: [{Name: QueueName, Value: !GetAtt FillsDeadLetters.QueueName}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SearchRedAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: MakesDomain
    Properties:
      AlarmDescription: A shard of the index is lost
      Namespace: AWS/ES
      MetricName: ClusterStatus.red
      Dimensions: [{Name: ClientId, Value: !Ref AWS::AccountId}, {Name: DomainName, Value: !Ref SearchDomain}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 0
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SearchDiskAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: MakesDomain
    Properties:
      AlarmDescription: A search node has under 3 GB of disk left
      Namespace: AWS/ES
      MetricName: FreeStorageSpace
      Dimensions: [{Name: ClientId, Value: !Ref AWS::AccountId}, {Name: DomainName, Value: !Ref SearchDomain}]
      Statistic: Minimum
      ComparisonOperator: LessThanThreshold
      Threshold: 3000
      Period: 300
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  SearchMemoryAlarm:
    Type: AWS::CloudWatch::Alarm
    Condition: MakesDomain
    Properties:
      AlarmDescription: A search node is short of heap
      Namespace: AWS/ES
      MetricName: JVMMemoryPressure
      Dimensions: [{Name: ClientId, Value: !Ref AWS::AccountId}, {Name: DomainName, Value: !Ref SearchDomain}]
      Statistic: Maximum
      ComparisonOperator: GreaterThanThreshold
      Threshold: 95
      Period: 300
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      AlarmActions: [!Ref AlarmTopic]

  # The HTTP API. It has no authorizer: the functions verify tokens, since public routes take one too.

  Api:
    Type: AWS::ApiGatewayV2::Api
    Properties:
      Name: !Ref AWS::StackName
      ProtocolType: HTTP
      CorsConfiguration:
        AllowOrigins: !Ref AllowedOrigins
        AllowMethods: [GET, POST, PUT, PATCH, DELETE]
        AllowHeaders: [authorization, content-type, idempotency-key, if-match, if-none-match, x-request-id]
        ExposeHeaders: [etag, location, retry-after, server-timing, x-cache, x-request-id]
        MaxAge: 7200

  ApiLogs:
    Type: AWS::Logs::LogGroup
    DeletionPolicy: Delete
    UpdateReplacePolicy: Delete
    Properties: {RetentionInDays: !Ref LogRetentionDays}

  ApiStage:
    Type: AWS::ApiGatewayV2::Stage
    DependsOn: PostListingsBatchRoute
    Properties:
      ApiId: !Ref Api
      StageName: $default
      AutoDeploy: true
      DefaultRouteSettings: {ThrottlingRateLimit: !Ref RequestsPerSecond, ThrottlingBurstLimit: !Ref RequestsPerSecond}
      RouteSettings:
        POST /api/v1/discovery/listings/batch: {ThrottlingRateLimit: 10, ThrottlingBurstLimit: 20}
      AccessLogSettings:
        DestinationArn: !GetAtt ApiLogs.Arn
        # No path, query or address: those are the users'.
        Format: '{"request_id":"$context.requestId","route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency","error":"$context.integrationErrorMessage"}'

  SearchIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt SearchFunction.Arn
      PayloadFormatVersion: "2.0"

  SearchPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !GetAtt SearchFunction.Arn
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  ListingsIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt ListingsFunction.Arn
      PayloadFormatVersion: "2.0"

  ListingsPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !GetAtt ListingsFunction.Arn
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  MarketIntegration:
    Type: AWS::ApiGatewayV2::Integration
    Properties:
      ApiId: !Ref Api
      IntegrationType: AWS_PROXY
      IntegrationUri: !GetAtt MarketFunction.Arn
      PayloadFormatVersion: "2.0"

  MarketPermission:
    Type: AWS::Lambda::Permission
    Properties:
      Action: lambda:InvokeFunction
      FunctionName: !GetAtt MarketFunction.Arn
      Principal: apigateway.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/*

  # Routes: written by sync_routes.py from the OpenAPI document.
  GetAdminJobsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/admin/jobs
      Target: !Sub integrations/${ListingsIntegration}
  PostAdminJobsRetryRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/admin/jobs/retry
      Target: !Sub integrations/${ListingsIntegration}
  DeleteAdminJobsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/admin/jobs/{id}
      Target: !Sub integrations/${ListingsIntegration}
  PostAdminJobsIdRetryRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/admin/jobs/{id}/retry
      Target: !Sub integrations/${ListingsIntegration}
  GetAdminListingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/admin/listings
      Target: !Sub integrations/${ListingsIntegration}
  PostAdminRecordsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/admin/records
      Target: !Sub integrations/${ListingsIntegration}
  PostAdminReindexRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/admin/reindex
      Target: !Sub integrations/${ListingsIntegration}
  GetAdminReportsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/admin/reports
      Target: !Sub integrations/${MarketIntegration}
  PatchAdminReportsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PATCH /api/v1/discovery/admin/reports/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetAdminStatusRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/admin/status
      Target: !Sub integrations/${ListingsIntegration}
  GetAdminSynonymsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/admin/synonyms
      Target: !Sub integrations/${SearchIntegration}
  PutAdminSynonymsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PUT /api/v1/discovery/admin/synonyms
      Target: !Sub integrations/${SearchIntegration}
  GetBookingsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/bookings/{id}
      Target: !Sub integrations/${MarketIntegration}
  PatchBookingsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PATCH /api/v1/discovery/bookings/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetCommunityRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/community
      Target: !Sub integrations/${SearchIntegration}
  PostCommunityRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/community
      Target: !Sub integrations/${ListingsIntegration}
  GetHealthRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/health
      Target: !Sub integrations/${SearchIntegration}
  GetListingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings
      Target: !Sub integrations/${ListingsIntegration}
  PostListingsBatchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/listings/batch
      Target: !Sub integrations/${ListingsIntegration}
  DeleteListingsTypeIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/listings/{type}/{id}
      Target: !Sub integrations/${ListingsIntegration}
  GetListingsTypeIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings/{type}/{id}
      Target: !Sub integrations/${ListingsIntegration}
  PatchListingsTypeIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PATCH /api/v1/discovery/listings/{type}/{id}
      Target: !Sub integrations/${ListingsIntegration}
  PutListingsTypeIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PUT /api/v1/discovery/listings/{type}/{id}
      Target: !Sub integrations/${ListingsIntegration}
  PostListingsTypeIdBookingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/listings/{type}/{id}/bookings
      Target: !Sub integrations/${MarketIntegration}
  GetListingsTypeIdMatchesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings/{type}/{id}/matches
      Target: !Sub integrations/${MarketIntegration}
  PostListingsTypeIdReportsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/listings/{type}/{id}/reports
      Target: !Sub integrations/${MarketIntegration}
  GetListingsTypeIdReviewsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings/{type}/{id}/reviews
      Target: !Sub integrations/${MarketIntegration}
  DeleteListingsTypeIdReviewsMineRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/listings/{type}/{id}/reviews/mine
      Target: !Sub integrations/${MarketIntegration}
  GetListingsTypeIdReviewsMineRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings/{type}/{id}/reviews/mine
      Target: !Sub integrations/${MarketIntegration}
  PutListingsTypeIdReviewsMineRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PUT /api/v1/discovery/listings/{type}/{id}/reviews/mine
      Target: !Sub integrations/${MarketIntegration}
  GetListingsTypeIdSlotsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/listings/{type}/{id}/slots
      Target: !Sub integrations/${MarketIntegration}
  DeleteMeRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/me
      Target: !Sub integrations/${MarketIntegration}
  GetMeBookingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/bookings
      Target: !Sub integrations/${MarketIntegration}
  GetMeListingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/listings
      Target: !Sub integrations/${ListingsIntegration}
  GetMeNotificationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/notifications
      Target: !Sub integrations/${MarketIntegration}
  PostMeNotificationsReadRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/me/notifications/read
      Target: !Sub integrations/${MarketIntegration}
  GetMeOrganizationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/organizations
      Target: !Sub integrations/${MarketIntegration}
  GetMeSavedSearchesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/saved-searches
      Target: !Sub integrations/${MarketIntegration}
  PostMeSavedSearchesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/me/saved-searches
      Target: !Sub integrations/${MarketIntegration}
  DeleteMeSavedSearchesIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/me/saved-searches/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetMeSavedSearchesIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/me/saved-searches/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetOpenapiJsonRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/openapi.json
      Target: !Sub integrations/${SearchIntegration}
  PostOrganizationsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/organizations
      Target: !Sub integrations/${MarketIntegration}
  DeleteOrganizationsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/organizations/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetOrganizationsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/organizations/{id}
      Target: !Sub integrations/${MarketIntegration}
  PatchOrganizationsIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PATCH /api/v1/discovery/organizations/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetOrganizationsIdListingsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/organizations/{id}/listings
      Target: !Sub integrations/${ListingsIntegration}
  DeleteOrganizationsIdMembersUserRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: DELETE /api/v1/discovery/organizations/{id}/members/{user}
      Target: !Sub integrations/${MarketIntegration}
  PutOrganizationsIdMembersUserRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: PUT /api/v1/discovery/organizations/{id}/members/{user}
      Target: !Sub integrations/${MarketIntegration}
  GetProductsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/products
      Target: !Sub integrations/${SearchIntegration}
  PostProductsRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/products
      Target: !Sub integrations/${ListingsIntegration}
  GetSearchRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/search
      Target: !Sub integrations/${SearchIntegration}
  GetSellersIdRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/sellers/{id}
      Target: !Sub integrations/${MarketIntegration}
  GetServicesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/services
      Target: !Sub integrations/${SearchIntegration}
  PostServicesRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: POST /api/v1/discovery/services
      Target: !Sub integrations/${ListingsIntegration}
  GetSuggestRoute:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: GET /api/v1/discovery/suggest
      Target: !Sub integrations/${SearchIntegration}
  # End of the routes.

Outputs:
  ApiUrl:
    Description: The API's root; its routes are under /api/v1/discovery
    Value: !GetAtt Api.ApiEndpoint
  WebUrl:
    Value: !Sub https://${WebDistribution.DomainName}
  WebBucketName:
    Value: !Ref WebBucket
  WebConfig:
    Description: What infra/publish-web uploads as config.json
    Value: !Sub
      - '{"apiUrl":"","tileUrl":"${TileUrl}","tileAttribution":"${TileAttribution}","oidc":{"issuer":"${Issuer}","clientId":"${ClientId}","scope":"${OidcScope}"},"demo":false}'
      - Issuer: !If [MakesPool, !GetAtt UserPool.ProviderURL, !Ref OidcIssuer]
        ClientId: !If [MakesPool, !Ref WebClient, !Ref OidcClientId]
  UserPoolId:
    Condition: MakesPool
    Value: !Ref UserPool
  WebClientId:
    Condition: MakesPool
    Value: !Ref WebClient
  RecordsTableName:
    Value: !If [IsRestored, !Ref RestoredTableName, !Ref RecordsTable]
  JobsDeadLettersArn:
    Value: !GetAtt JobsDeadLetters.Arn
  AlarmTopicArn:
    Value: !Ref AlarmTopic
