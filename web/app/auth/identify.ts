import { jwtDecode } from "jwt-decode";
import { ApiError, clientWith, unwrap } from "../api/client";
import type { Session } from "../api/session";

interface Claims {
  sub: string;
  name?: string;
  preferred_username?: string;
  username?: string;
}

/** Checks a token by calling the API, because only that knows which group counts as admins. */
export async function identify(token: string, knownName?: string): Promise<Session> {
  if (!/^[\w.-]+$/.test(token)) throw new ApiError(401);
  const { admin } = await unwrap(clientWith(token).GET("/me"));
  const claims = jwtDecode<Claims>(token);
  const name = knownName ?? claims.name ?? claims.preferred_username ?? claims.username ?? claims.sub;
  return { token, id: claims.sub, name, isAdmin: admin };
}
