import useSWR from "swr";
import { publicApi, unwrap } from "../api/client";
import type { Category } from "../api/types";

export const CATEGORIES_KEY = "categories";
const NONE: Category[] = [];

const load = async () => (await unwrap(publicApi().GET("/categories", { cache: "no-cache" }))).categories;

/** The whole page shares one request, which is made again after a minute at the earliest. */
export const useCategoriesRequest = () =>
  useSWR<Category[], unknown>(CATEGORIES_KEY, load, { dedupingInterval: 60_000 });

/** The declared categories. Until they are there, and if they cannot be had, every category counts as undeclared. */
export const useCategories = () => useCategoriesRequest().data ?? NONE;
