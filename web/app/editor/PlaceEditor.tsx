import { LocateFixed } from "lucide-react";
import { lazy, Suspense, useState } from "react";
import { useAction } from "../api/hooks";
import type { Content, Place, Point } from "../api/types";
import { t } from "../i18n";
import { locate } from "../map/locate";
import { TownBox } from "../places/TownBox";
import { useTownAt } from "../places/towns";
import { Check, Field, text } from "../ui/Form";
import { InputError } from "../ui/InputError";

const PointMap = lazy(() => import("../map/PointMap"));

const UNRESOLVED_TOWN = "unresolved_town";

const parseDegrees = (typed: string) => (typed.trim() ? Number(typed.replace(",", ".")) : NaN);

function pointOf(latText: string, lngText: string) {
  const lat = parseDegrees(latText);
  const lng = parseDegrees(lngText);
  return Math.abs(lat) <= 90 && Math.abs(lng) <= 180 ? { lat, lng } : undefined;
}

/** Whether the town's box holds text that names no town yet. */
export const hasUnresolvedTown = (form: FormData) => form.has(UNRESOLVED_TOWN);

export function readLocation(form: FormData, suffix = "") {
  const lat = text(form, `lat${suffix}`);
  const lng = text(form, `lng${suffix}`);
  if ((lat || lng) && !pointOf(lat, lng)) throw new InputError("invalid.location");
  return pointOf(lat, lng);
}

interface Props {
  initial: Partial<Content>;
  errors: { town?: string; location?: string };
}

export function PlaceEditor({ initial, errors }: Props) {
  const [typed, setTyped] = useState({ lat: `${initial.location?.lat ?? ""}`, lng: `${initial.location?.lng ?? ""}` });
  const [isApproximate, setApproximate] = useState(initial.location_precision === "approximate");
  const locating = useAction();
  const pick = ({ lat, lng }: Point) => setTyped({ lat: lat.toFixed(5), lng: lng.toFixed(5) });
  const point = pointOf(typed.lat, typed.lng);
  const [chosen, setChosen] = useState<Place>();
  const isAtChosen = chosen?.location.lat === point?.lat && chosen?.location.lng === point?.lng;
  const nearest = useTownAt(point);

  function pickTown(town?: Place) {
    setChosen(town);
    if (town) pick(town.location);
    else setTyped({ lat: "", lng: "" });
  }

  return (
    <>
      <Field label={t("town.label")} error={errors.town} isWide>
        {(control) => (
          <TownBox
            {...control}
            value={(isAtChosen ? chosen : nearest)?.name ?? ""}
            near={point}
            unresolvedName={UNRESOLVED_TOWN}
            onPick={pickTown}
          />
        )}
      </Field>
      <div className="wide spread wrap">
        <p className="muted">{t("editor.placeHint")}</p>
        <button
          type="button"
          className="button small"
          disabled={locating.isBusy}
          onClick={() => locating.run(() => locate().then(pick))}
        >
          <LocateFixed />
          {t("editor.useMyPlace")}
        </button>
      </div>
      {!!locating.error && (
        <p className="wide field-error" role="alert">
          {t("place.denied")}
        </p>
      )}
      <div className="wide small-map">
        <Suspense>
          <PointMap point={point} isApproximate={isApproximate} onPick={pick} />
        </Suspense>
      </div>
      {(["lat", "lng"] as const).map((name) => (
        <Field key={name} label={t(`field.${name}`)} error={name === "lat" ? errors.location : undefined}>
          {(control) => (
            <input
              {...control}
              name={name}
              value={typed[name]}
              onChange={(event) => setTyped({ ...typed, [name]: event.target.value })}
            />
          )}
        </Field>
      ))}
      <div className="wide">
        <Check
          name="approximate"
          label={t("editor.approximate")}
          checked={isApproximate}
          onChange={(event) => setApproximate(event.target.checked)}
        />
      </div>
    </>
  );
}
