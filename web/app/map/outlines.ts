import * as L from "leaflet";
import { feature } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import countriesUrl from "world-atlas/countries-110m.json?url";

/** Rings that cross the antimeridian are continued past it, or they would be drawn across the whole world. */
function continuous(ring: number[][]) {
  let previous = ring[0]?.[0] ?? 0;
  const points = ring.map(([lng = 0, lat = 0]) => {
    previous = lng + 360 * Math.round((previous - lng) / 360);
    return L.latLng(lat, previous);
  });
  const shift = points.some(({ lng }) => lng < -200) ? 360 : 0;
  return points.map(({ lat, lng }) => L.latLng(lat, lng + shift));
}

/** Natural Earth's country outlines, for a map without tiles. */
export async function countryOutlines(pane: string) {
  const world = (await (await fetch(countriesUrl)).json()) as Topology<{ countries: GeometryCollection }>;
  const polygons = feature(world, world.objects.countries).features.flatMap(({ geometry }) =>
    geometry.type === "Polygon" ? [geometry.coordinates] : geometry.type === "MultiPolygon" ? geometry.coordinates : [],
  );
  return L.layerGroup(
    polygons.map((rings) => L.polygon(rings.map(continuous), { pane, className: "land", interactive: false })),
  );
}
