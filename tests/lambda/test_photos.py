"""A photo's way through the photos function into moto's S3, and out of it again."""

import io
import json

from PIL import Image

from harness import Nearby
from rig import Json
from rig.events import BASE_PATH
from rig.pictures import camera_jpeg
from rig.templates import Template


def upload(nearby: Nearby, token: str) -> Json:
    uploaded = nearby.request("POST", "/images", camera_jpeg(2400, 1200), token)
    assert uploaded.status == 201, uploaded.json
    return uploaded.json


def paths(image: Json) -> list[str]:
    return [image["url"].partition("#")[0], image["thumbnail_url"]]


def statuses_in_bucket(nearby: Nearby, image: Json) -> list[int]:
    return [nearby.wait(nearby.cloud.s3.unmetered("GET", path)).status for path in paths(image)]


def run_expiry(nearby: Nearby, image: Json) -> None:
    """Delivers the photo's scheduled jobs now, as the sweeper would after a day."""
    records = [json.loads(item["json"]["S"]) for item in nearby.records() if "expire_photo" in str(item)]
    jobs = [record["message"] for record in records if record["message"]["payload"]["id"] == image["id"]]
    assert jobs
    for job in jobs:
        nearby.sqs.send_message(QueueUrl=nearby.cloud.queue_url("FillsQueue"), MessageBody=json.dumps(job))
    assert set(nearby.drain("FillsMapping").values()) == {True}


def test_an_upload_lies_upright_and_without_metadata_where_cloudfront_looks(
    nearby: Nearby, seller: str, template: Template
) -> None:
    image = upload(nearby, seller)

    for path, size in zip(paths(image), [(800, 1600), (320, 640)], strict=True):
        stored = nearby.wait(nearby.cloud.s3.unmetered("GET", path))
        picture = Image.open(io.BytesIO(stored.body))
        assert (picture.size, dict(picture.getexif())) == (size, {})
        assert stored.headers["content-type"] == "image/jpeg"
        assert "immutable" in stored.headers["cache-control"]
        behavior = template.cache_behavior(path)
        assert behavior["TargetOriginId"] == "photos"
        headers = template.properties(behavior["ResponseHeadersPolicyId"].strip("<>"))["ResponseHeadersPolicyConfig"]
        assert "ContentTypeOptions" in headers["SecurityHeadersConfig"]
        assert nearby.request("GET", path.removeprefix(BASE_PATH)).body == stored.body
    assert template.cache_behavior(f"{BASE_PATH}/images")["TargetOriginId"] == "api"


def test_a_truncated_file_is_refused_with_its_cause(nearby: Nearby, seller: str) -> None:
    refused = nearby.request("POST", "/images", camera_jpeg(600, 600)[:5_000], seller)
    assert refused.status == 400
    assert "image" in str(refused.json)


def test_a_photo_is_deleted_after_a_day_unless_a_listing_shows_it(nearby: Nearby, seller: str) -> None:
    image = upload(nearby, seller)
    body = {"title": "Easel", "category": "art", "images": [image["url"]]}
    listing = nearby.request("POST", "/products", body, seller).json
    nearby.drain()

    run_expiry(nearby, image)
    assert statuses_in_bucket(nearby, image) == [200, 200]

    nearby.request("DELETE", f"/listings/product/{listing['id']}", token=seller)
    nearby.drain()
    run_expiry(nearby, image)
    assert statuses_in_bucket(nearby, image) == [404, 404]


def test_erasure_deletes_a_users_photos(nearby: Nearby) -> None:
    token = nearby.cloud.issuer.token("photographer")
    image = upload(nearby, token)

    assert nearby.request("DELETE", "/me", token=token).status == 202
    nearby.drain()

    assert statuses_in_bucket(nearby, image) == [404, 404]
    assert nearby.request("GET", image["thumbnail_url"].removeprefix(BASE_PATH)).status == 404
