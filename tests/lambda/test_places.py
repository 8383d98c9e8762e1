"""Towns, and the pages that crawlers read, on the Lambda binaries."""

from harness import Nearby
from rig.cloud import SITE
from rig.events import BASE_PATH, Answer
from rig.templates import Template


def through_cloudfront(nearby: Nearby, template: Template, method: str, path: str) -> Answer:
    """Sends a visitor's request where the distribution's behaviours and origins would."""
    config = template.properties("WebDistribution")["DistributionConfig"]
    behavior = template.cache_behavior(path)
    [origin] = [one for one in config["Origins"] if one["Id"] == behavior["TargetOriginId"]]
    assert behavior["ResponseHeadersPolicyId"] == config["DefaultCacheBehavior"]["ResponseHeadersPolicyId"]
    return nearby.request(method, (origin["OriginPath"] + path).removeprefix(BASE_PATH))


def test_a_listing_is_found_by_its_town(nearby: Nearby, seller: str) -> None:
    town = nearby.request("GET", "/places?q=leipz").json["results"][0]
    body = {"title": "Harmonium", "category": "music", "location": town["location"]}
    listing = nearby.request("POST", "/community", body, seller).json
    nearby.drain()

    page = nearby.request("GET", "/search?q=harmonium&place=Leipzig").json

    assert page["place"] == town
    assert [(result["id"], result["town"]) for result in page["results"]] == [(listing["id"], "Leipzig")]


def test_crawlers_get_the_page_and_the_sitemap(nearby: Nearby, seller: str, template: Template) -> None:
    listing = nearby.request("POST", "/products", {"title": "Zither <old>", "category": "music"}, seller).json
    path = f"/listings/product/{listing['id']}"
    site = f"https://{SITE}"

    page = through_cloudfront(nearby, template, "GET", path)

    assert (page.status, page.headers["content-type"]) == (200, "text/html; charset=utf-8")
    assert "<title>Zither &lt;old&gt; · Nearby</title>" in str(page.body)
    assert f'rel="canonical" href="{site}{path}"' in str(page.body)
    assert through_cloudfront(nearby, template, "HEAD", path).status == 200
    assert f"<loc>{site}{path}</loc>" in str(through_cloudfront(nearby, template, "GET", "/sitemap.xml").body)
    assert "/sitemap.xml" in str(through_cloudfront(nearby, template, "GET", "/robots.txt").body)
