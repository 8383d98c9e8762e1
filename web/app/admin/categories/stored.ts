import { useId } from "react";
import { useSWRConfig } from "swr";
import { api, unwrap } from "../../api/client";
import { useLoad } from "../../api/hooks";
import type { Category } from "../../api/types";
import { CATEGORIES_KEY } from "../../categories/useCategories";

export const CATEGORIES_PATH = "/dashboard/categories";

const load = async () => (await unwrap(api().GET("/categories"))).categories;

/** The categories as they are stored now, and a way to change them. */
export function useStoredCategories() {
  // A form reads its values once, so it must not start from what an earlier page loaded.
  const request = useLoad(["stored-categories", useId()], load);
  const { mutate } = useSWRConfig();

  /** The API replaces the whole list, so the change is made to a fresh copy, which has other admins' work. */
  async function update(change: (categories: Category[]) => Category[]) {
    const body = { categories: change(await load()) };
    const { categories } = await unwrap(api().PUT("/admin/categories", { body }));
    await mutate(CATEGORIES_KEY, categories, { revalidate: false });
    await request.mutate(categories, { revalidate: false });
  }
  return { request, update };
}
