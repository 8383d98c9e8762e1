import { LocateFixed, MapPin, MapPinned, Scan, X } from "lucide-react";
import { useAction } from "../api/hooks";
import type { Understood } from "../api/types";
import { t } from "../i18n";
import { distance, roundRadii } from "../i18n/format";
import { locate } from "../map/locate";
import { ANYWHERE, around, hasCentre, radiusOf, usePlaceState } from "./query";

export function PlaceControls({ understood, onPick }: { understood?: Understood | null; onPick: () => void }) {
  const { params, change } = usePlaceState(understood);
  const locating = useAction();
  const radius = radiusOf(params);
  const radii = [...new Set([...roundRadii(), radius])].sort((a, b) => a - b);
  const anywhere = (
    <button aria-label={t("place.anywhere")} onClick={() => change(ANYWHERE)}>
      <X />
    </button>
  );
  return (
    <>
      {params.has("bbox") && (
        <span className="chip on">
          <Scan />
          {t("place.area")}
          {anywhere}
        </span>
      )}
      {hasCentre(params) ? (
        <>
          <span className="chip on">
            <MapPin />
            <select
              aria-label={t("place.radius")}
              value={radius}
              onChange={(event) => change({ max_distance_km: event.target.value })}
            >
              {radii.map((km) => (
                <option key={km} value={km}>
                  {t("place.within", { distance: distance(km) })}
                </option>
              ))}
            </select>
            {anywhere}
          </span>
          <select
            className={params.has("reach") ? "chip on" : "chip"}
            aria-label={t("reach.label")}
            value={params.get("reach") ?? ""}
            onChange={(event) => change({ reach: event.target.value })}
          >
            <option value="">{t("reach.none")}</option>
            <option value="include">{t("reach.include")}</option>
            <option value="only">{t("reach.only")}</option>
          </select>
        </>
      ) : (
        <button
          className="chip"
          disabled={locating.isBusy}
          onClick={() => locating.run(async () => change(around(await locate())))}
        >
          <LocateFixed />
          {t("place.nearMe")}
        </button>
      )}
      <button className="chip" onClick={onPick}>
        <MapPinned />
        {t("place.pick")}
      </button>
      {!!locating.error && !hasCentre(params) && (
        <span className="field-error" role="alert">
          {t("place.denied")}
        </span>
      )}
    </>
  );
}
