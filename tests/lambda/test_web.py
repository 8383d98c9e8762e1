"""The web app on S3 and CloudFront."""

import json
import os
import subprocess
from html import escape
from pathlib import Path

import boto3
import pytest

from rig import REGION, ROOT
from rig.moto_server import moto_server
from rig.servers import Response, serving
from rig.templates import Template


def test_the_apps_own_routes_fall_back_to_its_page(sam: Template) -> None:
    served = {
        "/": "/index.html",
        "/auth/callback": "/index.html",
        "/listings/product/019ae000": "/index.html",
        "/sellers/j.doe": "/index.html",
        "/config.json": "/config.json",
        "/favicon.svg": "/favicon.svg",
        "/assets/index-B1x.js": "/assets/index-B1x.js",
    }
    calls = f"console.log(JSON.stringify({json.dumps(list(served))}.map(uri => handler({{request: {{uri}}}}).uri)))"
    printed = subprocess.check_output(["node", "-e", sam.properties("WebFallback")["FunctionCode"] + calls])
    assert json.loads(printed) == list(served.values())


def test_a_signed_in_answer_is_never_kept_for_someone_else(sam: Template) -> None:
    policy = sam.properties("ApiCaching")["CachePolicyConfig"]
    key = policy["ParametersInCacheKeyAndForwardedToOrigin"]
    assert (policy["MinTTL"], policy["DefaultTTL"]) == (0, 0)
    assert "Authorization" in key["HeadersConfig"]["Headers"]
    assert key["QueryStringsConfig"] == {"QueryStringBehavior": "all"}


def described(outputs: dict[str, str]) -> Response:
    """CloudFormation's answer about a stack. moto's own loads every service that it has."""
    members = "".join(
        f"<member><OutputKey>{name}</OutputKey><OutputValue>{escape(value)}</OutputValue></member>"
        for name, value in outputs.items()
    )
    stacks = f"<Stacks><member><Outputs>{members}</Outputs></member></Stacks>"
    result = f"<DescribeStacksResult>{stacks}</DescribeStacksResult>"
    return Response(200, {}, f"<DescribeStacksResponse>{result}</DescribeStacksResponse>".encode())


@pytest.fixture
def s3():
    with moto_server() as url:
        yield boto3.client("s3", endpoint_url=url, region_name=REGION)


def test_publishing_uploads_the_app_with_the_stacks_config(s3, sam: Template, tmp_path: Path) -> None:
    s3.create_bucket(Bucket="web-bucket")
    (tmp_path / "assets").mkdir()
    (tmp_path / "assets/app-1.js").write_text("run()")
    (tmp_path / "index.html").write_text("<!doctype html>")

    with serving(lambda _: described(sam.outputs() | {"WebBucketName": "web-bucket"})) as cloudformation:
        local = {"AWS_ENDPOINT_URL": s3.meta.endpoint_url, "AWS_ENDPOINT_URL_CLOUDFORMATION": cloudformation}
        subprocess.run([ROOT / "infra/publish-web", "shop", tmp_path], env=os.environ | local, check=True)

    page, script, config = [
        s3.get_object(Bucket="web-bucket", Key=key) for key in ["index.html", "assets/app-1.js", "config.json"]
    ]
    assert (page["ContentType"], page["CacheControl"]) == ("text/html", "no-cache")
    assert "immutable" in script["CacheControl"]
    assert json.load(config["Body"]) == {
        "apiUrl": "",
        "tileUrl": "",
        "tileAttribution": "",
        "oidc": {"issuer": "<UserPool.ProviderURL>", "clientId": "<WebClient>", "scope": "openid profile"},
        "demo": False,
    }
