"""Tells Schemathesis what a schema cannot, and records how the server answers its valid create bodies."""

import json
import os
from typing import Any
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import schemathesis
from hypothesis import strategies
from schemathesis import Case, GenerationMode, HookContext, Response

CREATE_OPERATIONS = {"POST /products", "POST /services", "POST /community"}
# The HTTP server itself refuses a URL of over 64 kB, with a bare 414. Each schema's own limit is far lower.
LONGEST_QUERY_BYTES = 60_000

schemathesis.openapi.format("iana-time-zone", strategies.sampled_from(["UTC", "Europe/Berlin", "Pacific/Chatham"]))


def is_valid_create(case: Case[Any]) -> bool:
    """Schemathesis also sends bodies that break the schema on purpose."""
    is_valid = case.meta is not None and case.meta.generation.mode == GenerationMode.POSITIVE
    return is_valid and case.operation.label in CREATE_OPERATIONS


def call_api(path: str, body: object = None) -> Any:
    data = None if body is None else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {os.environ['NEARBY_TOKEN']}"}
    with urlopen(Request(os.environ["NEARBY_SCHEMA_API"] + path, data, headers)) as answer:
        return json.load(answer)


def organization_with_a_site() -> str:
    """It is looked up each time, because other generated requests change and delete the user's organizations."""
    organizations = call_api("/me/organizations?limit=100")["results"]
    usable = [one for one in organizations if any(site["id"] == "site" for site in one.get("sites", []))]
    chosen = usable[0] if usable else call_api("/organizations", {"name": "Fuzzers", "sites": [{"id": "site"}]})
    return str(chosen["id"])


@schemathesis.hook
def filter_case(context: HookContext, case: Case[Any]) -> bool:
    return len(urlencode(case.query or {}, doseq=True, errors="replace")) <= LONGEST_QUERY_BYTES


@schemathesis.hook
def before_call(context: HookContext, case: Case[Any], kwargs: dict[str, Any]) -> None:
    """A random id names nothing, so it is replaced with that of a real organization."""
    if is_valid_create(case) and isinstance(case.body, dict):
        if case.body.get("site_id"):
            case.body["site_id"] = "site"
        if case.body.get("organization_id") is not None or case.body.get("site_id"):
            case.body["organization_id"] = organization_with_a_site()


@schemathesis.hook
def after_call(context: HookContext, case: Case[Any], response: Response) -> None:
    if is_valid_create(case):
        outcome = "accepted" if response.status_code == 201 else response.json()["code"]
        with open("creates.txt", "a") as outcomes:
            print(outcome, file=outcomes)
