"""SES as a function meets it: moto behind the signature, the role, latency and the meter."""

import email
import email.policy
import time
from dataclasses import dataclass
from email.message import EmailMessage
from email.utils import parseaddr

import orjson
from moto.ses.models import ses_backends

from rig import ACCOUNT, REGION
from rig.calls import Roles, is_signed_for, unsigned_headers
from rig.meter import Caller, Count, Meter
from rig.moto_server import ask_moto
from rig.network import hold_back
from rig.servers import Request, Response

CONFIGURATION_SET = "nearby-mail"
ARN = f"arn:aws:ses:{REGION}:{ACCOUNT}"


@dataclass(frozen=True)
class Mail:
    message: EmailMessage
    # As SES repeats them in its events.
    tags: dict[str, list[str]]


class Ses:
    def __init__(self, url: str, roles: Roles, meter: Meter) -> None:
        self._url = url
        self._roles = roles
        self._meter = meter
        # By message id. moto does not keep them.
        self._tags: dict[str, dict[str, list[str]]] = {}
        self.is_down = False

    async def answer(self, caller: Caller, request: Request) -> Response:
        began = time.monotonic()
        if self.is_down:
            return Response(503, {}, b"")
        if not is_signed_for("ses", request):
            raise RuntimeError(f"{caller.function} signed {request.method} {request.target} wrongly")
        mail = orjson.loads(request.body)
        sender = parseaddr(mail["FromEmailAddress"])[1]
        for resource in (f"{ARN}:identity/{sender}", f"{ARN}:configuration-set/{mail['ConfigurationSetName']}"):
            if refusal := self._roles.refusal(caller, "ses:SendRawEmail", resource, (("ses:FromAddress", sender),)):
                return Response(403, {"x-amzn-errortype": "AccessDeniedException"}, orjson.dumps({"Message": refusal}))
        response = await ask_moto(self._url, request)
        if response.status == 200:
            tags = {tag["Name"]: [tag["Value"]] for tag in mail["EmailTags"]}
            tags["ses:configuration-set"] = [mail["ConfigurationSetName"]]
            self._tags[orjson.loads(response.body)["MessageId"]] = tags
            self._meter.add(caller, Count.MAILS, caller.function)
        await hold_back(self._meter, caller, "SES", began, len(request.body))
        return response

    async def verify(self, sender: str) -> None:
        body = orjson.dumps({"EmailIdentity": sender})
        headers = unsigned_headers("ses") | {"content-type": "application/json"}
        await ask_moto(self._url, Request("POST", "/v2/email/identities", headers, body))

    def mails_to(self, address: str) -> list[Mail]:
        """Those that moto has taken, the oldest first."""
        return [
            Mail(email.message_from_string(sent.raw_data, policy=email.policy.default), self._tags[sent.id])
            for sent in ses_backends[ACCOUNT][REGION].sent_messages
            if address in sent.destinations and sent.id in self._tags
        ]
