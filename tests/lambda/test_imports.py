"""A seller's file on its way through the imports function and the batch route. The sample is model-written."""

import gzip
from urllib.parse import urlencode

from harness import Nearby


def test_a_file_comes_back_as_listings_in_pages_that_lambda_can_carry(nearby: Nearby) -> None:
    token = nearby.cloud.issuer.token("importer")
    rows = "".join(f"{number};Стул {number};1 200 руб.;{'x' * 20_000}\n" for number in range(200))
    file = f"Артикул;Наименование;Цена;Описание\n{rows}".encode("windows-1251")
    assert len(file) > 4_000_000
    answers = [("set", "category=Мебель, б/у"), ("set", "brand=Ёлка"), ("encoding", "windows-1251")]

    page = nearby.request("POST", f"/imports/convert?{urlencode(answers)}", file, token).json

    assert (page["listing_count"], page["next_offset"]) == (200, len(page["items"]))
    first = page["items"][0]["listing"]
    assert (first["title"], first["category"], first["brand"]) == ("Стул 0", "Мебель, б/у", "Ёлка")
    assert (first["price"], first["currency"]) == (1200, "RUB")
    written = nearby.request("POST", "/listings/batch?feed=stock", {"listings": [first]}, token).json["results"][0]
    assert nearby.request("DELETE", f"/listings/product/{written['id']}", token=token).status == 204

    bomb = nearby.request("POST", "/imports/convert", gzip.compress(b"\n" * (33 << 20)), token)
    assert (bomb.status, bomb.json["code"]) == (400, "invalid_file")
