"""Conversations on the Lambda binaries."""

import asyncio

from harness import Nearby
from rig.meter import Count


def start(nearby: Nearby, seller: str, buyer: str) -> str:
    listing = nearby.request("POST", "/products", {"title": "Canoe", "category": "boats"}, seller).json
    message = nearby.request("POST", f"/listings/product/{listing['id']}/messages", {"text": "Still there?"}, buyer)
    assert message.status == 201, message.json
    return f"/conversations/{message.json['conversation_id']}"


def test_only_the_two_sides_read_a_conversation(nearby: Nearby, admin: str) -> None:
    seller, buyer = [nearby.cloud.issuer.token(user) for user in ("boatyard", "paddler")]
    conversation = start(nearby, seller, buyer)

    assert nearby.request("GET", "/me/conversations", token=seller).json["unread"] == 1
    assert nearby.request("POST", f"{conversation}/read", {}, seller).status < 300
    assert nearby.request("GET", "/me/conversations", token=seller).json["unread"] == 0
    assert nearby.request("GET", f"{conversation}/messages", token=admin).status == 403


def test_a_poll_costs_one_read_unit_until_there_is_news(nearby: Nearby, seller: str) -> None:
    buyer = nearby.cloud.issuer.token("rower")
    messages = f"{start(nearby, seller, buyer)}/messages"
    known = {"if-none-match": nearby.request("GET", messages, token=buyer).headers["etag"]}

    nearby.cloud.meter.restart()
    assert nearby.request("GET", messages, token=buyer, headers=known).status == 304
    assert nearby.cloud.meter.usage.total(Count.READ_UNITS) == 1

    nearby.request("POST", messages, {"text": "Yes"}, seller)
    assert nearby.request("GET", messages, token=buyer, headers=known).json["results"][0]["text"] == "Yes"


def test_twenty_messages_from_many_sandboxes_arrive_in_one_order(nearby: Nearby, seller: str) -> None:
    sides = [seller, nearby.cloud.issuer.token("sailor")]
    messages = f"{start(nearby, *sides)}/messages"

    async def send_at_once() -> list[int]:
        gateway = nearby.deployment.gateway
        sends = [
            gateway.request("POST", messages, {"text": str(number)}, sides[number % 2], in_new_sandbox=True)
            for number in range(20)
        ]
        exchanges = await asyncio.gather(*sends)
        await asyncio.gather(*(exchange.invocation.ended for exchange in exchanges))
        return [exchange.answer.status for exchange in exchanges]

    assert nearby.wait(send_at_once()) == [201] * 20
    pages = [nearby.request("GET", f"{messages}?limit=20", token=side).json["results"] for side in sides]
    orders = [[message["text"] for message in page] for page in pages]
    assert orders[0] == orders[1]
    assert sorted(map(int, orders[0])) == list(range(20))
