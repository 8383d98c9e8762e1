import * as L from "leaflet";
import { Crosshair, RefreshCw, X } from "lucide-react";
import { useEffect, useMemo, useRef, useState } from "react";
import type { Point, SearchQuery, SearchResult, Understood } from "../api/types";
import { t } from "../i18n";
import { BaseMap } from "../map/BaseMap";
import { bboxOf, cornersOf } from "../map/bbox";
import { useClick, usePointMarker } from "../map/layers";
import {
  ANYWHERE,
  apiQuery,
  around,
  centreOf,
  DEFAULT_RADIUS_KM,
  radiusOf,
  usePlaceState,
  useSearchState,
} from "./query";
import { ResultCard } from "./ResultCard";
import { useMarkers } from "./useMarkers";
import { useMapResults } from "./useSearch";

interface Props {
  /** The results in the list beside the map. They get pins even if they rank too low to be loaded for the map. */
  listed?: SearchResult[];
  understood?: Understood | null;
  pointedId?: string;
  isPicking: boolean;
  onPicked: () => void;
}

function fitToSearch(map: L.Map, query: SearchQuery, results: SearchResult[], town?: Point) {
  const corners = cornersOf(query.bbox);
  const centre = town ?? centreOf(new URLSearchParams({ lat: `${query.lat}`, lng: `${query.lng}` }));
  const points = results.flatMap((result) => result.location ?? []);
  const still = { animate: false };
  // The box is rounded. Without negative padding, Leaflet would zoom out one level to fit it.
  if (corners) return map.fitBounds(corners, { ...still, padding: [-4, -4] });
  if (centre)
    return map.fitBounds(L.latLng(centre).toBounds(2000 * (query.max_distance_km ?? DEFAULT_RADIUS_KM)), still);
  if (points.length > 0) map.fitBounds(L.latLngBounds(points), { ...still, padding: [40, 40], maxZoom: 14 });
}

function Layers({ map, listed, understood, pointedId, isPicking, onPicked }: Props & { map: L.Map }) {
  const { params } = useSearchState();
  const { change } = usePlaceState(understood);
  const found = useMapResults(apiQuery(params, ["page"]));
  const results = useMemo(
    () => [...new Map([...(found?.results ?? []), ...(listed ?? [])].map((result) => [result.id, result])).values()],
    [found, listed],
  );
  const [opened, setOpened] = useState<SearchResult[]>([]);
  const [hasMoved, setMoved] = useState(false);
  const framed = useRef("");

  useMarkers(map, results, pointedId, setOpened);
  usePointMarker(map, centreOf(params) ?? found?.town, radiusOf(params));
  useClick(map, (point) => (isPicking ? pick(point) : setOpened([])));

  useEffect(() => {
    const noteMove = () => setMoved(true);
    map.on("dragend zoomend keyup", noteMove);
    return () => void map.off("dragend zoomend keyup", noteMove);
  }, [map]);

  useEffect(() => {
    // The same search loading again must not undo the user's panning.
    if (!found || framed.current === JSON.stringify(found.query)) return;
    framed.current = JSON.stringify(found.query);
    fitToSearch(map, found.query, found.results, found.town);
    setMoved(false);
    setOpened([]);
  }, [map, found]);

  function pick(point: Point) {
    change(around(point));
    onPicked();
  }

  function searchArea() {
    const view = map.getBounds();
    change({ ...ANYWHERE, bbox: bboxOf(view.getWest(), view.getSouth(), view.getEast(), view.getNorth()) });
  }

  return (
    <>
      {isPicking ? (
        <>
          <Crosshair className="map-crosshair" />
          <div className="map-prompt">
            <p>{t("map.pickPrompt")}</p>
            <button className="button small primary" autoFocus onClick={() => pick(map.getCenter().wrap())}>
              {t("map.useCentre")}
            </button>
            <button className="button small" onClick={onPicked}>
              {t("common.cancel")}
            </button>
          </div>
        </>
      ) : hasMoved ? (
        <button className="button map-action" onClick={searchArea}>
          <RefreshCw />
          {t("map.searchArea")}
        </button>
      ) : (
        found?.isPartial && (
          <small className="map-action map-note">{t("map.partial", { count: found.results.length })}</small>
        )
      )}
      {opened.length > 0 && (
        <div className="map-preview">
          <button className="button icon small" aria-label={t("common.close")} onClick={() => setOpened([])}>
            <X />
          </button>
          <div>
            {opened.map((result) => (
              <ResultCard key={result.id} result={result} />
            ))}
          </div>
        </div>
      )}
    </>
  );
}

export default function ResultsMap(props: Props) {
  return (
    <BaseMap label={t("map.results")} zoomsByWheel>
      {(map) => <Layers map={map} {...props} />}
    </BaseMap>
  );
}
