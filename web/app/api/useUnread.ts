import { api, unwrap } from "./client";
import { POLL_MS, useLoad } from "./hooks";

export function useUnread() {
  const load = async () => (await unwrap(api().GET("/me/notifications", { params: { query: { limit: 1 } } }))).unread;
  return useLoad(["unread"], load, { refreshInterval: POLL_MS, revalidateOnFocus: true });
}
