import { api, unwrap } from "./client";
import { usePages } from "./hooks";

export function useMyOrganizations() {
  return usePages("my-organizations", (cursor) =>
    unwrap(api().GET("/me/organizations", { params: { query: { cursor } } })),
  );
}
