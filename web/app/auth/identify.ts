import { jwtDecode } from "jwt-decode";
import { ApiError, clientWith } from "../api/client";
import type { Session } from "../api/session";

interface Claims {
  sub: string;
  name?: string;
  preferred_username?: string;
  username?: string;
}

/** Checks a token by calling an admin route, because only the API knows which group counts as admins. */
export async function identify(token: string, knownName?: string): Promise<Session> {
  if (!/^[\w.-]+$/.test(token)) throw new ApiError(401);
  const { response, error } = await clientWith(token).GET("/admin/status");
  if (!response.ok && response.status !== 403) throw new ApiError(response.status, error);
  const claims = jwtDecode<Claims>(token);
  const name = knownName ?? claims.name ?? claims.preferred_username ?? claims.username ?? claims.sub;
  return { token, id: claims.sub, name, isAdmin: response.ok };
}
