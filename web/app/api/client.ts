import createClient, { type Client } from "openapi-fetch";
import { config } from "../config";
import type { paths } from "./schema";
import { endSession, session } from "./session";
import type { Schemas } from "./types";

export class ApiError extends Error {
  readonly code?: string;
  readonly field?: string;

  /** `status` is 0 when no answer came. */
  constructor(
    readonly status: number,
    body?: Partial<Schemas["ErrorBody"]>,
  ) {
    super(body?.error ?? "");
    this.code = body?.code;
    this.field = body?.field;
  }
}

export const isNotFound = (error: unknown) => error instanceof ApiError && error.status === 404;

export const apiRoot = () => `${config.apiUrl.replace(/\/$/, "")}/api/v1/discovery`;

export function clientWith(token?: string): Client<paths> {
  return createClient<paths>({
    baseUrl: apiRoot(),
    // Signed-in users see more of a listing, so the browser must not reuse a copy from before they signed in.
    cache: token ? "no-store" : "default",
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  });
}

/** Without a token, so that the answer can come from a cache. */
export const publicApi = () => clientWith();

/** As the signed-in user, if there is one. */
export function api() {
  const token = session.get()?.token;
  const client = clientWith(token);
  client.use({
    onResponse({ response }) {
      if (response.status === 401 && token && token === session.get()?.token) endSession();
    },
  });
  return client;
}

/** The body of a successful answer. Anything else throws an `ApiError`. */
export async function unwrap<T>(request: Promise<{ data?: T; error?: Schemas["ErrorBody"]; response: Response }>) {
  const { data, error, response } = await request.catch(() => Promise.reject(new ApiError(0)));
  if (!response.ok) throw new ApiError(response.status, error);
  return data as T;
}
