import { Heart as HeartIcon } from "lucide-react";
import { useLocation } from "wouter";
import { api, ApiError, unwrap } from "../api/client";
import { useAction } from "../api/hooks";
import { session } from "../api/session";
import { signInPath } from "../auth/paths";
import { t } from "../i18n";
import { InputError } from "../ui/InputError";
import { ErrorNote } from "../ui/States";
import { useFavouriteIds } from "./useFavouriteIds";

const explained = (error: unknown) =>
  error instanceof ApiError && error.field === "favourites" ? new InputError("favourites.full") : error;

/** Adds the listing to the user's favourites, or takes it out. On a card it is only an icon. */
export function Heart({ id, hasLabel }: { id: string; hasLabel?: boolean }) {
  const user = session.useValue();
  const [, navigate] = useLocation();
  const { data: ids, mutate } = useFavouriteIds();
  const { run, isBusy, error } = useAction();
  const isFavourite = !!ids?.includes(id);
  async function toggle() {
    const params = { params: { path: { listing_id: id } } };
    const route = "/me/favourites/{listing_id}";
    await unwrap(isFavourite ? api().DELETE(route, params) : api().PUT(route, params)).catch((failure: unknown) =>
      Promise.reject(explained(failure)),
    );
    const changed = (known: string[] = []) => (isFavourite ? known.filter((other) => other !== id) : [id, ...known]);
    await mutate(changed, { revalidate: !ids });
  }
  function press() {
    if (!user) navigate(signInPath());
    else if (!isBusy) void run(toggle);
  }
  return (
    <>
      <button
        type="button"
        className={hasLabel ? "heart button" : "heart"}
        aria-label={hasLabel ? undefined : t("favourites.add")}
        aria-pressed={isFavourite}
        onClick={press}
      >
        <HeartIcon />
        {hasLabel && t("favourites.add")}
      </button>
      <ErrorNote error={error} />
    </>
  );
}
