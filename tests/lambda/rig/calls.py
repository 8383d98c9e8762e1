"""What IAM would be asked for each request, and what a role would answer."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

from rig import ACCOUNT, FUNCTIONS, REGION, SECRET_KEY, Json
from rig.meter import Caller, Count, Meter
from rig.servers import Request
from rig.templates import Template


@dataclass(frozen=True, order=True)
class Call:
    function: str
    action: str
    resource: str


def access_key(request: Request) -> str:
    return request.headers.get("authorization", "").partition("Credential=")[2].partition("/")[0]


def is_signed_for_opensearch(request: Request) -> bool:
    """Whether botocore arrives at the same signature."""
    found = re.search(r"SignedHeaders=([^,]+), ?Signature=(\w+)", request.headers.get("authorization", ""))
    if not found:
        return False
    headers = {name: request.headers[name] for name in found[1].split(";")}
    headers.pop("host")
    signed = AWSRequest(request.method, f"http://{request.headers['host']}{request.target}", headers, request.body)
    signed.context["timestamp"] = request.headers["x-amz-date"]
    auth = SigV4Auth(Credentials(access_key(request), SECRET_KEY), "es", REGION)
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


class Roles:
    """Answers as IAM would, and remembers what it was asked."""

    def __init__(self, template: Template, meter: Meter) -> None:
        self._template = template
        self._meter = meter
        self.verdicts: dict[Call, bool] = {}

    def refusal(self, caller: Caller, action: str, resource: str) -> str | None:
        """IAM's message, if the caller may not do this."""
        if caller.function not in FUNCTIONS:
            return None
        call = Call(caller.function, action, resource)
        is_permitted = self.verdicts.get(call)
        if is_permitted is None:
            is_permitted = self.verdicts[call] = is_allowed(self._template, call)
        if is_permitted:
            return None
        self._meter.add(caller, Count.REFUSED, f"{caller.function}: {action} on {resource}")
        role = f"arn:aws:sts::{ACCOUNT}:assumed-role/{caller.function}"
        return f"User: {role} is not authorized to perform: {action} because no identity-based policy allows the action"
