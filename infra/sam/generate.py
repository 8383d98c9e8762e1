#!/usr/bin/env python3
"""Writes template.yaml from infra/stack.yaml, the OpenAPI document and the Jinja templates in parts/.

It needs Jinja2 and PyYAML, which `pip install aws-sam-cli` also installs.
"""

import argparse
import difflib
import json
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import yaml

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TEMPLATE = HERE / "template.yaml"

# What a $Name in stack.yaml stands for, where it is not a parameter or a resource of that name.
REFERENCES = {
    "AccountId": "!Ref AWS::AccountId",
    "Audience": "!If [MakesPool, !Ref WebClient, !Ref OidcAudience]",
    "Issuer": "!If [MakesPool, !GetAtt UserPool.ProviderURL, !Ref OidcIssuer]",
    "JwksUrl": '!If [MakesPool, !Sub "${UserPool.ProviderURL}/.well-known/jwks.json", ""]',
    "MailConfigurationSet": '!If [SendsMail, !Ref MailConfigurationSet, ""]',
    "MetricsNamespace": '!Sub "Nearby/${AWS::StackName}"',
    "RecordsTableName": "!If [IsRestored, !Ref RestoredTableName, !Ref RecordsTable]",
    "SearchUrl": '!If [MakesDomain, !Sub "https://${SearchDomain.DomainEndpoint}", !Ref ExistingSearchUrl]',
    "WebUrl": '!Sub "https://${WebDistribution.DomainName}"',
}


@dataclass(frozen=True)
class Route:
    id: str
    key: str
    function: str


def routes() -> list[Route]:
    document = json.loads((ROOT / "functions/search/openapi.json").read_text(encoding="utf-8"))
    base = document["servers"][0]["url"]
    found = []
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            # The id follows from the route alone, so a new route never makes CloudFormation replace another.
            name = "".join(word.capitalize() for word in re.findall(r"[A-Za-z0-9]+", f"{method} {path}"))
            found.append(Route(f"{name}Route", f"{method.upper()} {base}{path}", operation["x-function"]))
    return sorted(found, key=lambda route: route.id)


def inline_yaml(value: Any) -> str:
    return yaml.safe_dump(value, default_flow_style=True, width=math.inf).removesuffix("...\n").strip()


def resolve(value: str) -> str:
    """A literal or a $Name of stack.yaml, in CloudFormation's syntax."""
    if not value.startswith("$"):
        return inline_yaml(value)
    name = value.removeprefix("$")
    return REFERENCES.get(name, f"!GetAtt {name}" if "." in name else f"!Ref {name}")


def render() -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE / "parts"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["yaml"] = inline_yaml
    environment.filters["resolve"] = resolve
    stack = yaml.safe_load((ROOT / "infra/stack.yaml").read_text(encoding="utf-8"))
    return environment.get_template("template.yaml.j2").render(stack, routes=routes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if template.yaml is out of date")
    is_check = parser.parse_args().check
    rendered = render()
    if not is_check:
        TEMPLATE.write_text(rendered, encoding="utf-8")
        return
    committed = TEMPLATE.read_text(encoding="utf-8")
    if committed != rendered:
        sys.stderr.writelines(difflib.unified_diff(committed.splitlines(True), rendered.splitlines(True)))
        sys.exit("template.yaml is out of date: run infra/sam/generate.py")


if __name__ == "__main__":
    main()
