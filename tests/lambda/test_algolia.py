"""Algolia's search protocol, on the Lambda binaries."""

from urllib.parse import urlencode

import orjson
import pytest

from harness import Nearby
from rig import Json
from rig.events import BASE_PATH, Answer
from rig.templates import Template

CREDENTIALS = "x-algolia-agent=Algolia%20for%20JavaScript%20(5)%3B%20Lite&x-algolia-api-key=unused"


@pytest.fixture(scope="module")
def listing(running_stack: Nearby, seller: str) -> Json:
    content = {"title": "Hurdy-gurdy", "category": "music", "brand": "Weichselbaumer", "price": 900}
    created = running_stack.request("POST", "/products", content, seller).json
    running_stack.drain()
    return created


def test_a_page_searches_at_the_root_of_the_web_address(nearby: Nearby, listing: Json, template: Template) -> None:
    def post(path: str, body: object, content_type: str) -> Answer:
        """Goes where CloudFront would send it."""
        behavior = template.cache_behavior(path)
        origins = template.properties("WebDistribution")["DistributionConfig"]["Origins"]
        [origin] = [one for one in origins if one["Id"] == behavior["TargetOriginId"]]
        assert {"POST", "OPTIONS"} <= set(behavior["AllowedMethods"])
        assert behavior["OriginRequestPolicyId"] == template.cache_behavior(BASE_PATH)["OriginRequestPolicyId"]
        target = (origin["OriginPath"] + path).removeprefix(BASE_PATH)
        return nearby.request("POST", f"{target}?{CREDENTIALS}", body, headers={"content-type": content_type})

    query = {"indexName": "products", "query": "hurdy gur", "facets": ["brand", "price"], "filters": "price > 100"}

    [result] = post("/1/indexes/*/queries", {"requests": [query]}, "text/plain").json["results"]

    assert [hit["objectID"] for hit in result["hits"]] == [listing["id"]]
    assert result["facets"]["brand"] == {"Weichselbaumer": 1}
    assert result["facets_stats"]["price"]["max"] == 900

    # Version 4 of the client labels its JSON as a form, which API Gateway hands on in base64.
    form = "application/x-www-form-urlencoded"
    body = orjson.dumps({"params": urlencode({"query": "hurdy", "facetQuery": "wei"})})
    assert post("/1/indexes/listings/query", body, form).json["nbHits"] == 1
    [value] = post("/1/indexes/listings/facets/brand/query", body, form).json["facetHits"]
    assert value == {"value": "Weichselbaumer", "highlighted": "<em>Wei</em>chselbaumer", "count": 1}
    assert post("/1/indexes/nothing/query", body, form).json["status"] == 404

    allowed = template.properties("Api")["CorsConfiguration"]["AllowHeaders"]
    assert {"content-type", "x-algolia-api-key", "x-algolia-application-id"} <= set(allowed)
