# The one definition of Nearby's AWS stack. The CDK construct reads it at synthesis, and infra/sam/generate.py writes
# the SAM template from it: run that after every change. Routes come from functions/search/openapi.json.
#
# Names become logical ids, so renaming an entry replaces its resource in a deployed stack. Times are in seconds unless
# a key names another unit. $Name is a parameter, or a value that each deployment works out: see REFERENCES in
# infra/sam/generate.py and infra/cdk/lib/references.ts.

description: Nearby, the search back end of a local marketplace

# In CloudFormation's syntax. The CDK takes its props' defaults and choices from here.
parameters:
  Architecture:
    Description: Must be the one that sam build was given
    Type: String
    Default: arm64
    AllowedValues: [arm64, x86_64]
  Size:
    Description: The size of the OpenSearch domain. small is one node; production is three zones with dedicated masters
    Type: String
    Default: small
    AllowedValues: [small, production]
  AlarmEmail:
    Description: The address that alarms are mailed to; may be empty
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
    Description: The write limit of each user who is not an admin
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
    Description: How many workers may fill the cache or run scheduled jobs at once
    Type: Number
    Default: 2
    MinValue: 2
    MaxValue: 1000
  IndexRate:
    Description: Changed listings a second that one worker may index
    Type: Number
    Default: 500
    MinValue: 1
  IndexName:
    Description: The alias that is searched; stacks that share a domain need one each
    Type: String
    Default: nearby
    AllowedPattern: "[a-z0-9][a-z0-9_-]{0,99}"
  IndexShards:
    Description: The number of primary shards; takes effect at the next reindex
    Type: Number
    Default: 1
    MinValue: 1
  IndexReplicas:
    Description: A fixed number of replicas, such as 2 for a domain with standby; empty for one if there is a second node
    Type: String
    Default: ""
    AllowedPattern: "[0-9]{0,2}"
  SearchNodeType:
    Description: The instance type of the data nodes, for the production size
    Type: String
    Default: m6g.large.search
  SearchNodeCount:
    Description: The number of data nodes, for the production size; a multiple of three
    Type: Number
    Default: 3
    MinValue: 3
  SearchVolumeGiB:
    Description: The disk of each data node, for the production size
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
  UserPoolTier:
    Description: The feature plan of the new Cognito pool. Nearby needs nothing beyond LITE, the cheapest
    Type: String
    Default: LITE
    AllowedValues: [LITE, ESSENTIALS, PLUS]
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
    Description: The scopes that the web app asks for
    Type: String
    Default: openid profile
  GroupsClaim:
    Description: The claim that lists a user's groups
    Type: String
    Default: cognito:groups
  AdminGroup:
    Description: The group whose members are admins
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
  MailFrom:
    Description: The address, verified in SES, that users' e-mails come from; empty for no e-mail
    Type: String
    Default: ""
    AllowedPattern: '([^\s<>@]+@[^\s<>@]+)?'
  MailRate:
    Description: E-mails a second, for all workers together. SES allows a new account 1
    Type: Number
    Default: 1
    MinValue: 1
  MailDelay:
    Description: The seconds that a message must stay unread before it is mailed
    Type: Number
    Default: 60
    MinValue: 0
    MaxValue: 65535
  RestoredTableName:
    Description: A table restored from a backup, to use instead of the stack's own
    Type: String
    Default: ""
  LogLevel:
    Type: String
    Default: info
    AllowedValues: [error, warn, info, debug]
  SystemLogLevel:
    Description: The level of Lambda's own log lines. INFO adds a start and a report line to every invocation
    Type: String
    Default: WARN
    AllowedValues: [WARN, INFO, DEBUG]
  LogRetentionDays:
    Type: Number
    Default: 30
    AllowedValues: [7, 14, 30, 90, 180, 365]

# Every function gets every setting. Its role decides what it can reach.
environment:
  NEARBY_TABLE: $RecordsTableName
  NEARBY_CACHE_TABLE: $CacheTable
  NEARBY_PHOTOS_BUCKET: $PhotosBucket
  NEARBY_JOBS_QUEUE_URL: $JobsQueue
  NEARBY_FILLS_QUEUE_URL: $FillsQueue
  NEARBY_OPENSEARCH_URL: $SearchUrl
  NEARBY_OPENSEARCH_SIGV4_SERVICE: es
  NEARBY_INDEX: $IndexName
  NEARBY_INDEX_SHARDS: $IndexShards
  NEARBY_INDEX_REPLICAS: $IndexReplicas
  NEARBY_INDEX_RATE: $IndexRate
  NEARBY_OIDC_ISSUER: $Issuer
  NEARBY_OIDC_AUDIENCE: $Audience
  NEARBY_OIDC_JWKS_URL: $JwksUrl
  NEARBY_OIDC_GROUPS_CLAIM: $GroupsClaim
  NEARBY_ADMIN_GROUP: $AdminGroup
  NEARBY_WRITES_PER_MINUTE: $WritesPerMinute
  NEARBY_PUBLIC_URL: $WebUrl
  NEARBY_LOG: $LogLevel
  NEARBY_METRICS_NAMESPACE: $MetricsNamespace
  NEARBY_MAIL_FROM: $MailFrom
  NEARBY_MAIL_RATE: $MailRate
  NEARBY_MAIL_DELAY: $MailDelay
  NEARBY_MAIL_CONFIGURATION_SET: $MailConfigurationSet

# Each is a binary of the Rust workspace, with a log group and a role of its own. The role allows only:
#   records, cache   these DynamoDB actions on that table
#   photos           these S3 actions on the bucket of photos
#   sends, receives  sending to these queues, and being invoked with their messages
#   inspects         reading the length of these queues
#   index            these HTTP methods on these paths of the OpenSearch domain
functions:
  search:
    # The routers give up at 25 s, and API Gateway at 30.
    timeout: &http-timeout 29
    memoryMb: 512
    records: [GetItem, PutItem]
    cache: [BatchGetItem, Query]
    sends: [fills]
    index: &search-index
      - {methods: [Post], paths: ["${IndexName}/_search", "${IndexName}/_termvectors"]}
  listings:
    timeout: *http-timeout
    memoryMb: 512
    records: &read-and-write [BatchGetItem, ConditionCheckItem, DeleteItem, GetItem, PutItem, Query]
    cache: [BatchGetItem, Query, UpdateItem]
    sends: [jobs, fills]
  market:
    timeout: *http-timeout
    memoryMb: 512
    records: *read-and-write
    cache: [UpdateItem]
    sends: [jobs]
    index: *search-index
  photos:
    timeout: *http-timeout
    # Lambda's share of a processor grows with the memory, and this is one whole core.
    memoryMb: 1769
    records: [GetItem, PutItem]
    cache: [UpdateItem]
    # Without ListBucket, S3 answers 403 for a missing file as well as for a missing permission.
    photos: [GetObject, ListBucket, PutObject]
  imports:
    timeout: *http-timeout
    memoryMb: 1769
    # Only to see whether the user is banned, and to count their writes.
    records: [GetItem]
    cache: [UpdateItem]
  worker:
    # A job may take 45 s.
    timeout: 60
    memoryMb: 1024
    records: [BatchGetItem, BatchWriteItem, ConditionCheckItem, DeleteItem, GetItem, PutItem, Query]
    cache: [DeleteItem, PutItem, UpdateItem]
    photos: [DeleteObject]
    sends: [jobs]
    receives: [jobs, fills]
    index:
      - {methods: [Get, Post, Put], paths: ["${IndexName}/*", "${IndexName}--*"]}
      - {methods: [Get], paths: ["_alias/${IndexName}*"]}
      - {methods: [Post], paths: [_aliases]}
  sweeper:
    timeout: 55
    memoryMb: 256
    # A run that fails or starts late is not retried, because the next one does the same work.
    schedule: {expression: rate(1 minute), maxEventAge: 60}
    records: [BatchGetItem, DeleteItem, PutItem, Query]
    sends: [jobs, fills]
    inspects: [jobs]

# `jobs` carries indexing, and `fills` carries cache fills and scheduled jobs. Each has its own limit on workers, so a
# backlog in one cannot delay the other.
# AWS advises a visibility timeout of six times the worker's timeout, plus the batching window.
queues:
  jobs:
    concurrency: $JobsConcurrency
    # A larger batch needs a window, which may wait 20 s on a quiet queue. A busy worker fetches more messages itself.
    batchSize: 10
    batchingWindow: 0
    visibilityTimeout: 360
    maxReceiveCount: 5
    retention: 345600 # 4 days
    deadLetterRetention: 1209600 # 14 days
  fills:
    concurrency: $FillsConcurrency
    batchSize: 100
    batchingWindow: 1
    visibilityTimeout: 361
    maxReceiveCount: 5
    retention: 3600 # A cache entry is useless after an hour, and a scheduled job is sent again from the table.
    deadLetterRetention: 1209600

tables:
  names: [records, cache]
  partitionKey: pk
  sortKey: sk
  timeToLiveAttribute: expires

photos:
  # CloudFront serves these from the bucket, where a file's key is its path.
  pathPattern: /api/v1/discovery/images/*.jpg
  # CloudFront stops serving a deleted photo within this time.
  maxTtl: 86400
  # As long as the tables' point-in-time recovery reaches back, so that a restored table can have its photos again.
  deletedKeptDays: 35

domain:
  engineVersion: "3.5"
  small: {nodeType: t3.small.search, volumeGiB: 10}
  production: {zones: 3, masterType: m6g.large.search, masterCount: 3}

identity:
  minPasswordLength: 12
  accessTokenMinutes: 60
  callbackPath: /auth/callback

api:
  cors:
    allowMethods: [GET, POST, PUT, PATCH, DELETE]
    allowHeaders: [authorization, content-type, idempotency-key, if-match, if-none-match, x-request-id,
                   x-algolia-agent, x-algolia-api-key, x-algolia-application-id, x-algolia-usertoken]
    exposeHeaders: [etag, location, retry-after, server-timing, x-cache, x-request-id]
    maxAge: 7200
  # Requests a second, for routes that do not take the RequestsPerSecond parameter.
  throttles:
    POST /api/v1/discovery/listings/batch: {rate: 10, burst: 20}
    POST /api/v1/discovery/images: {rate: 20, burst: 60}
    POST /api/v1/discovery/imports/convert: {rate: 2, burst: 10}
    GET /api/v1/discovery/pages/sitemap.xml: {rate: 1, burst: 70}
  # Paths, queries and IP addresses are personal data, so they are left out.
  accessLog: '{"request_id":"$context.requestId","route":"$context.routeKey","status":"$context.status","ms":"$context.responseLatency","error":"$context.integrationErrorMessage"}'

web:
  # Each deployment appends the addresses of the sign-in service to connect-src.
  contentSecurityPolicy: >-
    default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self' data: https:;
    base-uri 'none'; form-action 'self'; frame-ancestors 'none'; connect-src 'self'
  strictTransportMaxAge: 31536000
  # A CloudFront function. An error page would do the same, but would also replace the API's own 403 and 404.
  fallback:
    comment: Serves index.html for the app's own routes
    code: |
      function handler(event) {
        var request = event.request;
        if (!/^\/(assets\/|[^\/]+\.\w+$)/.test(request.uri)) request.uri = "/index.html";
        return request;
      }
  # CloudFront keeps only the answers that the API marks as public, for as long as it says, up to maxTtl.
  apiCache: {maxTtl: 300, keyHeaders: [Authorization, Origin]}
  # The listings function renders these for crawlers and link previews. Other query parameters are dropped.
  pages:
    pathPatterns: ["/listings/*/*", /sitemap.xml, /robots.txt]
    originPath: /api/v1/discovery/pages
    maxTtl: 3600
    keyParameters: [part]
  # Algolia's clients take a host and no path, so CloudFront puts the base path before theirs.
  algolia: {pathPattern: /1/indexes/*, originPath: /api/v1/discovery}
  # By default CloudFront would keep these for ten seconds.
  uncachedErrors: [404, 500, 502, 503, 504]

# Exists only with MailFrom.
mail:
  # The worker may use these as MailFrom alone, but on every identity: SES's sandbox asks for the recipient's too.
  actions: [ses:SendEmail, ses:SendRawEmail]
  # SES reports to EventBridge. Each of these is a rule that puts a job, which holds no address, on the jobs queue.
  feedback:
    MailBounces:
      eventType: BOUNCE
      detail: {eventType: [Bounce], bounce: {bounceType: [Permanent]}}
      job: '{"format":1,"id":"<id>","kind":"end_address","payload":{"address_id":"<address>","cause":"bounce"},"created_at":"<time>"}'
    MailComplaints:
      eventType: COMPLAINT
      detail: {eventType: [Complaint]}
      job: '{"format":1,"id":"<id>","kind":"end_address","payload":{"address_id":"<address>","cause":"complaint"},"created_at":"<time>"}'
  inputPaths: {id: $.id, time: $.time, address: "$.detail.mail.tags.address_id[0]"}

# An alarm fires when its statistic is `above` or `below` the threshold for `periods` periods in a row (default 1).
# A period without data counts as healthy unless `missingIsBreaching`. docs/operate.md says what to do about each.
alarmPeriod: 300
alarms:
  ApiErrors:
    description: Requests are failing
    source: {namespace: AWS/ApiGateway, dimensions: {ApiId: $Api}}
    metric: 5xx
    statistic: Sum
    above: 5
  SearchThrottled:
    description: Lambda refuses searches, because the account has run out of concurrency
    source: {namespace: AWS/Lambda, dimensions: {FunctionName: $SearchFunction}}
    metric: Throttles
    statistic: Sum
    above: 0
  SlowSearch:
    description: One search in a hundred takes over a second
    source: {namespace: $MetricsNamespace, dimensions: {Function: search}}
    metric: Latency
    statistic: p99
    above: 1000
    periods: 3
  IndexLag:
    description: A write has stayed out of search for five minutes, or the sweeper does not report
    source: &sweeper {namespace: $MetricsNamespace, dimensions: {Function: sweeper}}
    metric: OldestUnindexed
    statistic: Maximum
    above: 300000
    # The backlog that this alarm watches for may also be what keeps the sweeper from reporting.
    missingIsBreaching: true
  DeadJobs:
    description: A job was given up; see nearby jobs
    source: *sweeper
    metric: DeadJobs
    statistic: Maximum
    above: 0
  SweeperSilent:
    description: The sweeper has not finished a run for ten minutes
    source: *sweeper
    metric: WaitingJobs
    statistic: SampleCount
    below: 1
    periods: 2
    missingIsBreaching: true
  WorkerErrors:
    description: The worker crashes or times out
    source: {namespace: AWS/Lambda, dimensions: {FunctionName: $WorkerFunction}}
    metric: Errors
    statistic: Sum
    above: 0
    periods: 2
  JobsDeadLetters:
    description: SQS gave up on a job
    source: {namespace: AWS/SQS, dimensions: {QueueName: $JobsDeadLetters.QueueName}}
    metric: ApproximateNumberOfMessagesVisible
    statistic: Maximum
    above: 0
  FillsDeadLetters:
    description: SQS gave up on a cache fill or a scheduled job
    source: {namespace: AWS/SQS, dimensions: {QueueName: $FillsDeadLetters.QueueName}}
    metric: ApproximateNumberOfMessagesVisible
    statistic: Maximum
    above: 0
  SearchRed:
    description: A shard of the index is lost
    source: &domain
      namespace: AWS/ES
      dimensions: {ClientId: $AccountId, DomainName: $SearchDomain}
      needsOwnDomain: true
    metric: ClusterStatus.red
    statistic: Maximum
    above: 0
  SearchDisk:
    description: A search node has under 3 GB of disk left
    source: *domain
    metric: FreeStorageSpace
    statistic: Minimum
    below: 3000
  SearchMemory:
    description: A search node is short of heap
    source: *domain
    metric: JVMMemoryPressure
    statistic: Maximum
    above: 95
    periods: 3
