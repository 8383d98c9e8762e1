"""What IAM would be asked for each request, and what a role would answer."""

import json
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any
from urllib.parse import unquote, urlsplit

from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

from rig import REGION, SECRET_KEY, Json
from rig.servers import Request
from rig.templates import Template

TRANSACTION_ACTIONS = {
    "Put": "PutItem",
    "Delete": "DeleteItem",
    "Update": "UpdateItem",
    "ConditionCheck": "ConditionCheckItem",
}


@dataclass(frozen=True, order=True)
class Call:
    function: str
    action: str
    resource: str


def signer(request: Request) -> str:
    """Each function is given its own name as its access key."""
    found = re.search(r"Credential=([^/]+)/", request.headers.get("authorization", ""))
    return found[1] if found else "nobody"


def aws_calls(request: Request) -> set[Call]:
    """Tables and queues are named after their logical ids."""
    target = request.headers.get("x-amz-target", "")
    if not target.startswith(("DynamoDB", "AmazonSQS")):
        return set()
    operation, body = target.partition(".")[2], json.loads(request.body)
    if "QueueUrl" in body:
        uses = [(f"sqs:{operation.removesuffix('Batch')}", body["QueueUrl"].rpartition("/")[2])]
    elif "TransactItems" in body:
        actions = [action for item in body["TransactItems"] for action in item.items()]
        uses = [(f"dynamodb:{TRANSACTION_ACTIONS[kind]}", action["TableName"]) for kind, action in actions]
    else:
        uses = [(f"dynamodb:{operation}", table) for table in body.get("RequestItems", [body.get("TableName")])]
    return {Call(signer(request), action, f"<{name}.Arn>") for action, name in uses}


def opensearch_call(request: Request) -> Call:
    path = unquote(urlsplit(request.target).path)
    return Call(signer(request), f"es:ESHttp{request.method.capitalize()}", f"<SearchDomain.Arn>{path}")


def is_signed_for_opensearch(request: Request) -> bool:
    """Whether botocore arrives at the same signature."""
    found = re.search(r"SignedHeaders=([^,]+), ?Signature=(\w+)", request.headers.get("authorization", ""))
    if not found:
        return False
    headers = {name: request.headers[name] for name in found[1].split(";")}
    headers.pop("host")
    signed = AWSRequest(request.method, f"http://{request.headers['host']}{request.target}", headers, request.body)
    signed.context["timestamp"] = request.headers["x-amz-date"]
    auth = SigV4Auth(Credentials(signer(request), SECRET_KEY), "es", REGION)
    return bool(auth.signature(auth.string_to_sign(signed, auth.canonical_request(signed)), signed) == found[2])


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def statements(template: Template, function: str) -> list[Json]:
    role = template.properties(f"{function.capitalize()}Function")["Role"].removesuffix(".Arn>")[1:]
    return [one for policy in template.properties(role)["Policies"] for one in policy["PolicyDocument"]["Statement"]]


def is_allowed(template: Template, call: Call) -> bool:
    return any(
        statement["Effect"] == "Allow"
        and call.action in listed(statement["Action"])
        and any(fnmatchcase(call.resource, pattern) for pattern in listed(statement["Resource"]))
        for statement in statements(template, call.function)
    )
