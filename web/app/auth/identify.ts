import { jwtDecode } from "jwt-decode";
import { ApiError, clientWith } from "../api/client";
import type { Session } from "./session";

interface Claims {
  sub: string;
  name?: string;
  preferred_username?: string;
  username?: string;
}

/** Asks the API whether it takes the token, and as an admin's: only it knows which group that is. */
export async function identify(token: string, knownName?: string): Promise<Session> {
  if (!/^[\w.-]+$/.test(token)) throw new ApiError(401);
  const { response, error } = await clientWith(token).GET("/admin/status");
  if (!response.ok && response.status !== 403) throw new ApiError(response.status, error);
  const claims = jwtDecode<Claims>(token);
  const name = knownName ?? claims.name ?? claims.preferred_username ?? claims.username ?? claims.sub;
  return { token, id: claims.sub, name, isAdmin: response.ok };
}
