#!/usr/bin/env python3
"""Rewrites the routes of template.yaml from the OpenAPI document. Run it after adding a route."""

import json
import re
from pathlib import Path

HERE = Path(__file__).resolve().parent
BLOCK = re.compile(r"(?<=from the OpenAPI document\.\n).*(?=  # End of the routes\.)", re.DOTALL)


def route(method: str, base: str, path: str, function: str) -> str:
    # The name follows from the route alone, so a new route never makes CloudFormation replace another.
    name = "".join(word.capitalize() for word in re.findall(r"[A-Za-z0-9]+", f"{method} {path}"))
    return f"""  {name}Route:
    Type: AWS::ApiGatewayV2::Route
    Properties:
      ApiId: !Ref Api
      RouteKey: {method.upper()} {base}{path}
      Target: !Sub integrations/${{{function.capitalize()}Integration}}
"""


def main() -> None:
    document = json.loads((HERE.parents[1] / "functions/search/openapi.json").read_text(encoding="utf-8"))
    routes = "".join(
        route(method, document["servers"][0]["url"], path, operation["x-function"])
        for path, operations in sorted(document["paths"].items())
        for method, operation in sorted(operations.items())
    )
    template = HERE / "template.yaml"
    template.write_text(BLOCK.sub(lambda _: routes, template.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
