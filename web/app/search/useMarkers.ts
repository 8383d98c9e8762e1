import * as L from "leaflet";
import { useEffect, useMemo, useRef } from "react";
import Supercluster from "supercluster";
import type { SearchResult } from "../api/types";
import { t, wording } from "../i18n";
import { MAX_ZOOM } from "../map/BaseMap";
import { textIcon } from "../map/layers";
import { priceText } from "../ui/Price";

function clustered(results: SearchResult[]) {
  const points = results.flatMap((result) =>
    result.location
      ? [
          {
            type: "Feature" as const,
            properties: { result },
            geometry: { type: "Point" as const, coordinates: [result.location.lng, result.location.lat] },
          },
        ]
      : [],
  );
  return new Supercluster<{ result: SearchResult }>({ radius: 56, extent: 256, maxZoom: MAX_ZOOM }).load(points);
}

/** Draws the results, clustered. `onOpen` gets a pin's listing, or all that share one address. */
export function useMarkers(
  map: L.Map,
  results: SearchResult[],
  pointedId: string | undefined,
  onOpen: (results: SearchResult[]) => void,
) {
  const clusters = useMemo(() => clustered(results), [results]);
  const markerOf = useRef(new Map<string, L.Marker>());
  const { locale } = wording.useValue();

  useEffect(() => {
    const layer = L.layerGroup().addTo(map);
    function draw() {
      layer.clearLayers();
      markerOf.current.clear();
      for (const { geometry, properties } of clusters.getClusters([-180, -90, 180, 90], Math.floor(map.getZoom()))) {
        const [lng = 0, lat = 0] = geometry.coordinates;
        const single = "cluster" in properties ? undefined : properties.result;
        const clusterId = "cluster" in properties ? properties.cluster_id : 0;
        const members = single
          ? [single]
          : clusters.getLeaves(clusterId, Infinity).map((leaf) => leaf.properties.result);
        const label = single ? single.title : t("map.cluster", { count: members.length });
        const icon = single ? textIcon("pin", priceText(single) ?? "•••") : textIcon("cluster", `${members.length}`);
        const open = () => {
          if (single || clusters.getClusterExpansionZoom(clusterId) > MAX_ZOOM) return onOpen(members);
          const bounds = L.latLngBounds(members.flatMap((member) => member.location ?? []));
          map.setView(
            bounds.getCenter(),
            Math.max(clusters.getClusterExpansionZoom(clusterId), map.getBoundsZoom(bounds.pad(0.15))),
          );
          map.getContainer().focus({ preventScroll: true });
        };
        const marker = L.marker([lat, lng], { icon, title: label, riseOnHover: true }).addTo(layer);
        marker.on({
          click: open,
          keypress: ({ originalEvent }) => ["Enter", " "].includes(originalEvent.key) && open(),
        });
        // People who control the page by voice say what they see, which is the price.
        const price = single && priceText(single);
        marker.getElement()?.setAttribute("aria-label", price ? `${label}, ${price}` : label);
        for (const member of members) markerOf.current.set(member.id, marker);
      }
    }
    draw();
    map.on("zoomend", draw);
    return () => {
      map.off("zoomend", draw);
      layer.remove();
    };
  }, [map, clusters, onOpen, locale]);

  useEffect(() => {
    const element = markerOf.current.get(pointedId ?? "")?.getElement();
    element?.classList.add("pointed");
    return () => element?.classList.remove("pointed");
  }, [pointedId]);
}
