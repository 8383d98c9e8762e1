"""An OIDC issuer whose tokens have the shape of Cognito's access tokens."""

import contextlib
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from jwt.algorithms import RSAAlgorithm

from rig import Json
from rig.servers import Request, Response, serving

CLIENT_ID = "local-client"


@dataclass
class Issuer:
    url: str
    key: rsa.RSAPrivateKey

    def token(self, user: str, *groups: str, verified_email: str | None = None) -> str:
        claims: Json = {"iss": self.url, "sub": user, "username": user, "client_id": CLIENT_ID, "token_use": "access"}
        if verified_email:
            claims |= {"email": verified_email, "email_verified": True}
        expiry = int(time.time()) + 24 * 3600
        return jwt.encode(claims | {"exp": expiry, "cognito:groups": groups}, self.key, "RS256", {"kid": "local"})


@contextlib.contextmanager
def issuer() -> Iterator[Issuer]:
    key = rsa.generate_private_key(65537, 2048)

    def answer(request: Request) -> Response:
        keys = {"keys": [RSAAlgorithm.to_jwk(key.public_key(), as_dict=True) | {"kid": "local", "alg": "RS256"}]}
        document = keys if request.target == "/keys" else {"issuer": url, "jwks_uri": f"{url}/keys"}
        return Response(200, {"content-type": "application/json"}, json.dumps(document).encode())

    with serving(answer) as url:
        yield Issuer(url, key)
