import { createHash, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export const CLIENT_ID = "nearby-web";

/** An OIDC issuer that signs everyone in as Ida, and gives tokens only for the right PKCE verifier. */
export async function startIssuer() {
  const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const authorizations = new Map<string, URLSearchParams>();
  const logouts: URLSearchParams[] = [];

  function jwt(claims: object) {
    const now = Math.floor(Date.now() / 1000);
    const parts = [
      { alg: "RS256", kid: "one" },
      { iss: url, sub: "ida-1", iat: now, exp: now + 3600, ...claims },
    ];
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
    return `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
  }

  function tokensFor(form: URLSearchParams) {
    const asked = authorizations.get(form.get("code") ?? "");
    authorizations.delete(form.get("code") ?? "");
    const challenge = createHash("sha256")
      .update(form.get("code_verifier") ?? "")
      .digest("base64url");
    if (asked?.get("code_challenge_method") !== "S256" || asked.get("code_challenge") !== challenge) return undefined;
    // Shaped like Cognito's, so that the API would refuse the ID token.
    return {
      token_type: "Bearer",
      expires_in: 3600,
      access_token: jwt({ client_id: CLIENT_ID, token_use: "access", username: "ida", "cognito:groups": ["admin"] }),
      id_token: jwt({ aud: CLIENT_ID, token_use: "id", name: "Ida" }),
    };
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams: query } = new URL(request.url ?? "", url);
    const json = (body: object, status = 200) =>
      response
        .writeHead(status, { "Content-Type": "application/json", "Access-Control-Allow-Origin": "*" })
        .end(JSON.stringify(body));
    const redirect = (to: string) => response.writeHead(302, { Location: to }).end();
    switch (pathname) {
      case "/.well-known/openid-configuration":
        return json({
          issuer: url,
          authorization_endpoint: `${url}/authorize`,
          token_endpoint: `${url}/token`,
          end_session_endpoint: `${url}/logout`,
          jwks_uri: `${url}/keys`,
        });
      case "/keys":
        return json({ keys: [{ ...publicKey.export({ format: "jwk" }), kid: "one", alg: "RS256", use: "sig" }] });
      case "/authorize": {
        const code = randomUUID();
        authorizations.set(code, query);
        return redirect(`${query.get("redirect_uri")}?code=${code}&state=${query.get("state")}`);
      }
      case "/token": {
        const tokens = tokensFor(new URLSearchParams(await text(request)));
        return tokens ? json(tokens) : json({ error: "invalid_grant" }, 400);
      }
      case "/logout":
        logouts.push(query);
        return redirect(query.get("post_logout_redirect_uri") ?? "");
      default:
        return json({}, 404);
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { url, logouts, stop: () => server.close().closeAllConnections() };
}
