import { api, unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import { idParams } from "../api/types";

export function useOrganization(id?: string | null) {
  return useLoad(id ? ["organization", id] : null, () => unwrap(api().GET("/organizations/{id}", idParams(id ?? ""))))
    .data;
}

export function useSeller(id: string | null) {
  return useLoad(id ? ["seller", id] : null, () => unwrap(api().GET("/sellers/{id}", idParams(id ?? ""))));
}
