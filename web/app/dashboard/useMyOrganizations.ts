import { answer, api } from "../api/client";
import { usePages } from "../api/hooks";

export function useMyOrganizations() {
  return usePages("my-organizations", (cursor) =>
    answer(api().GET("/me/organizations", { params: { query: { cursor } } })),
  );
}
