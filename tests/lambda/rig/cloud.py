"""The template's tables, queues, index, bucket, mail and issuer, behind the addresses that the functions are given."""

import contextlib
import json
from collections.abc import AsyncIterator

from rig import ACCOUNT, REGION, SECRET_KEY
from rig.backends import Backends
from rig.calls import Roles, access_key, signed_service
from rig.dynamodb import DynamoDb
from rig.issuer import CLIENT_ID, Issuer, issuer
from rig.meter import OPERATOR, Caller, Meter
from rig.moto_server import moto_server
from rig.opensearch import DOMAIN_ARN, OpenSearch
from rig.s3 import PHOTOS_BUCKET, S3
from rig.servers import Request, Response
from rig.ses import CONFIGURATION_SET, Ses
from rig.sqs import Sqs
from rig.tasks import Tasks
from rig.templates import Template
from rig.wire import listen

SITE = "nearby.example.org"
TABLE_PROPERTIES = ("BillingMode", "AttributeDefinitions", "KeySchema")
QUEUE_PROPERTIES = ("VisibilityTimeout", "DelaySeconds", "ReceiveMessageWaitTimeSeconds")


def logical_id(reference: str) -> str:
    """Of an ARN that the template leaves as `<Name.Arn>`. Tables and queues are named after theirs."""
    return reference.strip("<>").removesuffix(".Arn")


def queue_arn(name: str) -> str:
    return f"arn:aws:sqs:{REGION}:{ACCOUNT}:{name}"


class Cloud:
    endpoint: str

    def __init__(self, template: Template, servers: Backends, moto_url: str, tokens: Issuer) -> None:
        self.template = template
        self.issuer = tokens
        self.tasks = Tasks()
        self.meter = Meter()
        self.roles = Roles(template, self.meter)
        self.dynamodb = DynamoDb(servers.urls["dynoxide"], self.roles, self.meter)
        self.sqs = Sqs(servers.urls["ElasticMQ"], self.roles, self.meter)
        self.opensearch = OpenSearch(servers.urls["OpenSearch"], self.roles, self.meter)
        self.s3 = S3(moto_url, self.roles, self.meter)
        self.ses = Ses(moto_url, self.roles, self.meter)
        # Each sandbox has an access key of its own, which here leads to its current invocation.
        self.callers: dict[str, Caller] = {}

    @property
    def index(self) -> str:
        return str(self.template.resolve({"Ref": "IndexName"}))

    def environment(self, function: str, key: str = OPERATOR) -> dict[str, str]:
        """What the template sets, what Lambda adds, and where the services are."""
        return self.template.environment(function) | {
            "AWS_ACCESS_KEY_ID": key,
            "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
            "AWS_SESSION_TOKEN": "not-a-real-session",
            "AWS_REGION": REGION,
            "AWS_ENDPOINT_URL": self.endpoint,
            "AWS_EC2_METADATA_DISABLED": "true",
        }

    def queue_url(self, name: str) -> str:
        return f"{self.endpoint}/{ACCOUNT}/{name}"

    async def delete_indexes(self) -> None:
        for name in await self.opensearch.unmetered("GET", f"/{self.index}--*/_alias"):
            await self.opensearch.unmetered("DELETE", f"/{name}")

    async def create_tables(self) -> None:
        existing = (await self.dynamodb.unmetered("ListTables", {}))["TableNames"]
        for name, table in self.template.of_type("AWS::DynamoDB::Table").items():
            if name not in existing:
                definition = {key: table[key] for key in TABLE_PROPERTIES}
                await self.dynamodb.unmetered("CreateTable", definition | {"TableName": name})
            self.template.values[name] = name

    async def create_queues(self) -> None:
        queues = self.template.of_type("AWS::SQS::Queue")
        # A queue's dead letters need their queue first.
        for name in sorted(queues, key=lambda name: "RedrivePolicy" in queues[name]):
            attributes = {key: str(value) for key, value in queues[name].items() if key in QUEUE_PROPERTIES}
            if redrive := queues[name].get("RedrivePolicy"):
                target = queue_arn(logical_id(redrive["deadLetterTargetArn"]))
                attributes["RedrivePolicy"] = json.dumps(redrive | {"deadLetterTargetArn": target})
            await self.sqs.unmetered("CreateQueue", {"QueueName": name, "Attributes": attributes})
            self.template.values[name] = self.queue_url(name)

    async def answer_as_aws(self, request: Request) -> Response:
        caller = self._caller(request)
        operation = request.headers.get("x-amz-target", "").partition(".")[2]
        match signed_service(request):
            case "dynamodb":
                return await self.dynamodb.answer(caller, operation, request.body)
            case "sqs":
                return await self.sqs.answer(caller, operation, request.body)
            case "s3":
                return await self.s3.answer(caller, request)
            case "ses":
                return await self.ses.answer(caller, request)
            case other:
                raise RuntimeError(f"{caller.function} called a service that the rig lacks: {other}")

    async def answer_as_opensearch(self, request: Request) -> Response:
        return await self.opensearch.answer(self._caller(request), request)

    def _caller(self, request: Request) -> Caller:
        return self.callers.get(access_key(request)) or Caller(OPERATOR, OPERATOR)


@contextlib.asynccontextmanager
async def running_cloud(template: Template, servers: Backends) -> AsyncIterator[Cloud]:
    """Fills in the template's references to what it creates."""
    async with contextlib.AsyncExitStack() as stack:
        cloud = Cloud(template, servers, stack.enter_context(moto_server()), stack.enter_context(issuer()))
        stack.push_async_callback(cloud.tasks.close)
        aws = stack.enter_context(contextlib.closing(await listen(cloud.answer_as_aws, cloud.tasks)))
        domain = stack.enter_context(contextlib.closing(await listen(cloud.answer_as_opensearch, cloud.tasks)))
        cloud.endpoint = aws.url
        template.values |= {
            "ExistingSearchUrl": domain.url,
            "ExistingSearchArn": DOMAIN_ARN,
            "OidcIssuer": cloud.issuer.url,
            "OidcAudience": CLIENT_ID,
            "PhotosBucket": PHOTOS_BUCKET,
            "MailConfigurationSet": CONFIGURATION_SET,
            "WebDistribution.DomainName": SITE,
        }
        await cloud.create_tables()
        await cloud.create_queues()
        await cloud.s3.unmetered("PUT", "")
        if sender := template.resolve({"Ref": "MailFrom"}):
            await cloud.ses.verify(sender)
        yield cloud
