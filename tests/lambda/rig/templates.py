"""Both deployments as plain CloudFormation, with conditions and references worked out."""

import functools
import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from samtranslator.parser.parser import Parser
from samtranslator.translator.translator import Translator
from samtranslator.yaml_helper import yaml_parse

from rig import ACCOUNT, FUNCTIONS, REGION, ROOT, Json
from rig.servers import Response, serving

SAM_TEMPLATE = ROOT / "infra/sam/template.yaml"
PSEUDO_PARAMETERS = {
    "AWS::AccountId": ACCOUNT,
    "AWS::Partition": "aws",
    "AWS::Region": REGION,
    "AWS::StackName": "nearby",
    "AWS::URLSuffix": "amazonaws.com",
}

# Mail as SES allows it outside its sandbox, and without the wait for a message to be read.
WITH_MAIL = {"MailFrom": "mail@example.org", "MailRate": 14, "MailDelay": 0}


@dataclass
class Template:
    """A reference without an entry in `values` resolves to `<Name>` or `<Name.Attribute>`."""

    document: Json
    values: Json = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [name for name, resource in self.document["Resources"].items() if self._exists(resource)]

    def resource(self, name: str) -> Json:
        resource: Json = self.resolve(self.document["Resources"][name])
        return {"Properties": {}} | resource

    def properties(self, name: str) -> Json:
        properties: Json = self.resource(name)["Properties"]
        return properties

    def of_type(self, kind: str) -> dict[str, Json]:
        return {name: self.properties(name) for name in self.names if self.document["Resources"][name]["Type"] == kind}

    def outputs(self) -> dict[str, str]:
        return {name: self.resolve(out["Value"]) for name, out in self.document["Outputs"].items() if self._exists(out)}

    def environment(self, function: str) -> dict[str, str]:
        variables = self.properties(f"{function.capitalize()}Function")["Environment"]["Variables"]
        return {name: str(value) for name, value in variables.items()}

    def routes(self) -> dict[str, str]:
        """The function behind each route key, by way of its integration."""
        routes = {}
        for route in self.of_type("AWS::ApiGatewayV2::Route").values():
            integration = self.properties(route["Target"].removeprefix("integrations/").strip("<>"))
            routes[route["RouteKey"]] = integration["IntegrationUri"].removesuffix("Function.Arn>")[1:].lower()
        return routes

    def cache_behavior(self, path: str) -> Json:
        """The one that CloudFront takes for a path."""
        config = self.properties("WebDistribution")["DistributionConfig"]
        matching = (one for one in config["CacheBehaviors"] if fnmatchcase(path, one["PathPattern"]))
        behavior: Json = next(matching, config["DefaultCacheBehavior"])
        return behavior

    def resolve(self, node: Any) -> Any:
        if isinstance(node, list):
            return [self.resolve(item) for item in node]
        if not isinstance(node, dict):
            return node
        if len(node) == 1 and (name := next(iter(node))).startswith(("Ref", "Fn::")) and name != "ReferrerPolicy":
            return self._call(name, node[name])
        return {key: self.resolve(value) for key, value in node.items()}

    def _call(self, function: str, arguments: Any) -> Any:
        match function, self.resolve(arguments):
            case (("Ref" | "Fn::GetAtt"), str(name)):
                return self._value(name)
            case "Fn::GetAtt", [name, attribute]:
                return self._value(f"{name}.{attribute}")
            case "Fn::Sub", str(text):
                return self._substitute(text, {})
            case "Fn::Sub", [text, own]:
                return self._substitute(text, own)
            case "Fn::If", [condition, then, otherwise]:
                return then if self._holds(condition) else otherwise
            case "Fn::Equals", [left, right]:
                return left == right
            case "Fn::Not", [operand]:
                return not operand
            case "Fn::Join", [separator, parts]:
                return separator.join(parts)
            case "Fn::Split", [separator, text]:
                return text.split(separator)
            case "Fn::Select", [position, items]:
                # The branch of an Fn::If that is not taken may have too few.
                return items[position] if position < len(items) else ""
        raise ValueError(f"{function} of {arguments} is not supported")

    def _substitute(self, text: str, own: Json) -> str:
        return re.sub(r"\$\{(.+?)\}", lambda found: str(own.get(found[1], self._value(found[1]))), text)

    def _value(self, name: str) -> Any:
        parameter = self.document.get("Parameters", {}).get(name, {})
        value = (PSEUDO_PARAMETERS | self.values).get(name, parameter.get("Default", f"<{name}>"))
        return value.split(",") if parameter.get("Type") == "CommaDelimitedList" else value

    def _holds(self, condition: str) -> bool:
        return bool(self.resolve(self.document["Conditions"][condition]))

    def _exists(self, entry: Json) -> bool:
        return "Condition" not in entry or self._holds(entry["Condition"])


def sam_source(path: Path = SAM_TEMPLATE) -> Json:
    source: Json = yaml_parse(path.read_text(encoding="utf-8"))
    return source


def sam_template(path: Path = SAM_TEMPLATE, /, **parameters: Any) -> Template:
    """The template after SAM's own transform."""
    source = sam_source(path)
    source["Globals"]["Function"]["CodeUri"] = "s3://packaged/code.zip"
    return Template(Translator({}, Parser()).translate(source, {}), parameters)


def cdk_template(**props: Any) -> Template:
    """What `cdk synth` gives, with the construct's prefix and the hash taken off each logical id."""
    return Template(json.loads(re.sub(r'"Nearby(\w+)[0-9A-F]{8}"', r'"\1"', _synthesize(json.dumps(props)))))


def cdk_source(**props: Any) -> Json:
    """What `cdk synth` gives, with the logical ids that are deployed."""
    source: Json = json.loads(_synthesize(json.dumps(props)))
    return source


@functools.cache
def _synthesize(props_json: str) -> str:
    # The CDK asks STS for the account, and does without it when refused.
    with tempfile.TemporaryDirectory() as scratch, serving(lambda _: Response(403, {}, b"")) as sts:
        # The code plays no part in a comparison, and hashing real binaries is slow.
        for function in FUNCTIONS:
            (Path(scratch) / function).mkdir()
            (Path(scratch) / function / "bootstrap").write_text(function)
        context = "nearby=" + json.dumps({"binaries": scratch} | json.loads(props_json))
        synth = ["node_modules/.bin/cdk", "synth", "--quiet", "--no-lookups", "--app", "node dist/bin/app.js"]
        synth += ["--output", f"{scratch}/out", "--context", context]
        subprocess.run(synth, cwd=ROOT / "infra/cdk", env=os.environ | {"AWS_ENDPOINT_URL": sts}, check=True)
        return (Path(scratch) / "out/nearby.template.json").read_text(encoding="utf-8")
