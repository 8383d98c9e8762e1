import { api, unwrap } from "../api/client";
import { useLoad } from "../api/hooks";
import { session } from "../api/session";

/** All hearts share one request, which is made again only when the user returns to the tab. */
export function useFavouriteIds() {
  const user = session.useValue();
  const load = async () => (await unwrap(api().GET("/me/favourites/ids"))).ids;
  return useLoad(user && ["favourite-ids"], load, {
    revalidateIfStale: false,
    revalidateOnFocus: true,
    dedupingInterval: 2_000,
  });
}
