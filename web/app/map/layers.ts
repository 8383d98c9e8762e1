import * as L from "leaflet";
import { useEffect } from "react";
import type { Point } from "../api/types";

/** Leaflet takes a string as HTML, so the text goes in as an element. */
export function textIcon(className: string, text = "") {
  const html = Object.assign(document.createElement("span"), { className, textContent: text });
  return L.divIcon({ html, className: "marker", iconSize: undefined });
}

/** Marks a point, and a circle around it. */
export function usePointMarker(map: L.Map, point?: Point | null, radiusKm?: number | null, hasDot = true) {
  const { lat, lng } = point ?? {};
  useEffect(() => {
    if (lat === undefined || lng === undefined) return;
    const spot = L.layerGroup().addTo(map);
    if (radiusKm)
      spot.addLayer(L.circle([lat, lng], { radius: radiusKm * 1000, className: "radius", interactive: false }));
    if (hasDot)
      spot.addLayer(
        L.marker([lat, lng], { icon: textIcon("spot"), interactive: false, keyboard: false, zIndexOffset: -1000 }),
      );
    return () => void spot.remove();
  }, [map, lat, lng, radiusKm, hasDot]);
}

export function useClick(map: L.Map, onClick: (point: Point) => void) {
  useEffect(() => {
    const listener = (event: L.LeafletMouseEvent) => onClick(event.latlng.wrap());
    map.on("click", listener);
    return () => void map.off("click", listener);
  }, [map, onClick]);
}
