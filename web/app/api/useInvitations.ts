import { api, unwrap } from "./client";
import { usePages } from "./hooks";

export function useInvitations() {
  return usePages("invitations", (cursor) => unwrap(api().GET("/me/invitations", { params: { query: { cursor } } })));
}
