"""What IAM would be asked for each request, and what a role would answer."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from botocore.auth import S3SigV4Auth, SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

from rig import ACCOUNT, FUNCTIONS, REGION, SECRET_KEY, Json
from rig.meter import Caller, Count, Meter
from rig.servers import Request
from rig.templates import Template

type Context = tuple[tuple[str, str], ...]


@dataclass(frozen=True, order=True)
class Call:
    function: str
    action: str
    resource: str
    # The condition keys of the request, with their values.
    context: Context = ()


def access_key(request: Request) -> str:
    return request.headers.get("authorization", "").partition("Credential=")[2].partition("/")[0]


def signed_service(request: Request) -> str:
    found = re.search(r"/(\w+)/aws4_request", request.headers.get("authorization", ""))
    return found[1] if found else ""


def unsigned_headers(service: str) -> dict[str, str]:
    """For the rig's own calls. dynoxide and moto want the form of a signature, and do not check it."""
    credential = f"rig/20260101/{REGION}/{service}/aws4_request"
    authorization = f"AWS4-HMAC-SHA256 Credential={credential}, SignedHeaders=host, Signature=0"
    return {"x-amz-date": "20260101T000000Z", "authorization": authorization}


def is_signed_for(service: str, request: Request) -> bool:
    """Whether botocore arrives at the same signature."""
    found = re.search(r"SignedHeaders=([^,]+), ?Signature=(\w+)", request.headers.get("authorization", ""))
    if not found:
        return False
    headers = {name: request.headers[name] for name in found[1].split(";")}
    headers.pop("host")
    signed = AWSRequest(request.method, f"http://{request.headers['host']}{request.target}", headers, request.body)
    signed.context["timestamp"] = request.headers["x-amz-date"]
    signer = S3SigV4Auth if service == "s3" else SigV4Auth
    auth = signer(Credentials(access_key(request), SECRET_KEY), service, REGION)
    return bool(auth.signature(auth.string_to_sign(signed, auth.canonical_request(signed)), signed) == found[2])


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def statements(template: Template, function: str) -> list[Json]:
    role = template.properties(f"{function.capitalize()}Function")["Role"].removesuffix(".Arn>")[1:]
    attached = [policy for policy in template.of_type("AWS::IAM::Policy").values() if f"<{role}>" in policy["Roles"]]
    return [
        one
        for policy in template.properties(role)["Policies"] + attached
        for one in policy["PolicyDocument"]["Statement"]
    ]


def meets_condition(statement: Json, call: Call) -> bool:
    """An operator other than StringEquals is never met."""
    return all(
        operator == "StringEquals" and set(values.items()) <= set(call.context)
        for operator, values in statement.get("Condition", {}).items()
    )


def is_allowed(template: Template, call: Call) -> bool:
    return any(
        statement["Effect"] == "Allow"
        and call.action in listed(statement["Action"])
        and any(fnmatchcase(call.resource, pattern) for pattern in listed(statement["Resource"]))
        and meets_condition(statement, call)
        for statement in statements(template, call.function)
    )


class Roles:
    """Answers as IAM would, and remembers what it was asked."""

    def __init__(self, template: Template, meter: Meter) -> None:
        self._template = template
        self._meter = meter
        self.verdicts: dict[Call, bool] = {}

    def refusal(self, caller: Caller, action: str, resource: str, context: Context = ()) -> str | None:
        """IAM's message, if the caller may not do this."""
        if caller.function not in FUNCTIONS:
            return None
        call = Call(caller.function, action, resource, context)
        is_permitted = self.verdicts.get(call)
        if is_permitted is None:
            is_permitted = self.verdicts[call] = is_allowed(self._template, call)
        if is_permitted:
            return None
        self._meter.add(caller, Count.REFUSED, f"{caller.function}: {action} on {resource}")
        role = f"arn:aws:sts::{ACCOUNT}:assumed-role/{caller.function}"
        return f"User: {role} is not authorized to perform: {action} because no identity-based policy allows the action"
