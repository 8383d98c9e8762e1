"""Mail from the worker through moto's SES, and the way of a bounce back through the template's rules."""

import json
import re
import uuid
from dataclasses import dataclass

import pytest
from moto.core.utils import utcnow
from moto.events.models import EventPattern
from moto.events.utils import EventTemplateParser

from harness import Nearby
from rig import ACCOUNT, REGION, Json
from rig.calls import Call, is_allowed
from rig.cloud import SITE, logical_id
from rig.events import BASE_PATH, committed
from rig.ses import Mail
from rig.templates import WITH_MAIL, sam_template


@dataclass
class User:
    token: str
    address: str


def path_in(text: str, prefix: str) -> str:
    return re.search(rf"https://{SITE}{BASE_PATH}({prefix}[\w./-]+)", text)[1]


def text_of(mail: Mail) -> str:
    return mail.message.get_body(["plain"]).get_content()


@pytest.fixture
def user(nearby: Nearby) -> User:
    """One who has followed the link that confirms their address."""
    name = uuid.uuid4().hex
    user = User(nearby.cloud.issuer.token(name), f"{name}@example.org")
    assert nearby.request("PUT", "/me/email", {"address": user.address}, user.token).json["status"] == "unconfirmed"
    nearby.drain()
    [confirmation] = nearby.cloud.ses.mails_to(user.address)
    assert nearby.request("GET", path_in(text_of(confirmation), "/email/confirm/")).status == 200
    return user


def write_to(nearby: Nearby, user: User) -> list[Mail]:
    """A stranger asks about a new listing of the user's. Returns the mails since the confirmation."""
    listing = nearby.request("POST", "/products", {"title": "Kayak", "category": "boats"}, user.token).json
    stranger = nearby.cloud.issuer.token(uuid.uuid4().hex)
    asked = nearby.request("POST", f"/listings/product/{listing['id']}/messages", {"text": "Is it <b>dry"}, stranger)
    assert asked.status == 201
    nearby.drain()
    return nearby.cloud.ses.mails_to(user.address)[1:]


def report(nearby: Nearby, mail: Mail, detail: Json) -> None:
    """Puts an event of SES through the template's rules, as moto's EventBridge reads them."""
    now = utcnow()
    event = {"id": str(uuid.uuid4()), "source": "aws.ses", "time": now, "ingestion-time": now}
    event["detail"] = detail | {"mail": {"tags": mail.tags}}
    for rule in nearby.cloud.template.of_type("AWS::Events::Rule").values():
        if "EventPattern" in rule and EventPattern.load(json.dumps(rule["EventPattern"])).matches_event(event):
            [target] = rule["Targets"]
            transformer = target["InputTransformer"]
            job = EventTemplateParser.parse(transformer["InputTemplate"], transformer["InputPathsMap"], event)
            queue = nearby.cloud.queue_url(logical_id(target["Arn"]))
            nearby.sqs.send_message(QueueUrl=queue, MessageBody=json.dumps(job))
    nearby.drain()


def test_an_unread_message_is_mailed_until_one_click_unsubscribes(nearby: Nearby, user: User) -> None:
    [mail] = write_to(nearby, user)

    assert WITH_MAIL["MailFrom"] in mail.message["From"]
    assert f"https://{SITE}/" in text_of(mail)
    assert "Kayak" in text_of(mail)
    assert "<b>dry" not in mail.message.get_body(["html"]).get_content()
    assert nearby.request("POST", path_in(mail.message["List-Unsubscribe"], "/email/unsubscribe/")).status == 200
    assert len(write_to(nearby, user)) == 1


@pytest.mark.parametrize(
    ("detail", "status", "mails"),
    [
        ({"eventType": "Bounce", "bounce": {"bounceType": "Permanent"}}, "bounced", 0),
        ({"eventType": "Complaint"}, "complained", 0),
        ({"eventType": "Bounce", "bounce": {"bounceType": "Transient"}}, "confirmed", 1),
    ],
)
def test_a_lasting_bounce_or_a_complaint_ends_an_address(
    nearby: Nearby, user: User, detail: Json, status: str, mails: int
) -> None:
    report(nearby, nearby.cloud.ses.mails_to(user.address)[0], detail)

    assert nearby.request("GET", "/me/email", token=user.token).json["status"] == status
    assert len(write_to(nearby, user)) == mails


def test_a_mail_outlasts_an_outage_of_ses(nearby: Nearby, user: User, monkeypatch: pytest.MonkeyPatch) -> None:
    with monkeypatch.context() as outage:
        outage.setattr(nearby.cloud.ses, "is_down", True)
        assert write_to(nearby, user) == []

    nearby.end_leases()
    nearby.invoke("sweeper", committed("sweeper"))
    nearby.drain()

    assert len(nearby.cloud.ses.mails_to(user.address)[1:]) == 1


def test_only_the_worker_may_send_and_only_as_the_sender() -> None:
    def may_send(function: str, sender: str, **parameters: object) -> bool:
        identity = f"arn:aws:ses:{REGION}:{ACCOUNT}:identity/{sender}"
        call = Call(function, "ses:SendRawEmail", identity, (("ses:FromAddress", sender),))
        return is_allowed(sam_template(**parameters), call)

    assert may_send("worker", "mail@example.org", **WITH_MAIL)
    assert not may_send("worker", "boss@example.org", **WITH_MAIL)
    assert not may_send("market", "mail@example.org", **WITH_MAIL)
    assert not may_send("worker", "mail@example.org")
