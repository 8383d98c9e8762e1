import { answer, api } from "../api/client";
import { useLoad } from "../api/hooks";
import { atId } from "../api/types";

export function useOrganization(id?: string | null) {
  return useLoad(id ? ["organization", id] : null, () => answer(api().GET("/organizations/{id}", atId(id ?? "")))).data;
}

export function useSeller(id: string | null) {
  return useLoad(id ? ["seller", id] : null, () => answer(api().GET("/sellers/{id}", atId(id ?? ""))));
}
