/** InstantSearch's `geoSearch` widget draws with Google Maps. This is its connector, drawn with Leaflet and no tiles. */

import { connectGeoSearch } from "instantsearch.js/es/connectors";
import * as L from "leaflet";
import "leaflet/dist/leaflet.css";

export function leafletMap() {
  const map = L.map("map", { attributionControl: false, zoomAnimation: false }).fitWorld();
  const markers = L.featureGroup().addTo(map);

  return connectGeoSearch(({ items, currentRefinement, refine, clearMapRefinement }, isFirstRender) => {
    if (isFirstRender) {
      document.querySelector("#search-area")?.addEventListener("click", () => {
        const shown = map.getBounds();
        refine({ northEast: shown.getNorthEast(), southWest: shown.getSouthWest() });
      });
      document.querySelector("#search-everywhere")?.addEventListener("click", () => clearMapRefinement());
    }
    markers.clearLayers();
    for (const hit of items) {
      // Leaflet would read a string as HTML.
      const title = Object.assign(document.createElement("span"), { textContent: hit.title });
      L.circleMarker(hit._geoloc, { radius: 7 }).bindTooltip(title).addTo(markers);
    }
    if (items.length > 0 && !currentRefinement) {
      map.fitBounds(markers.getBounds(), { padding: [20, 20], maxZoom: 12, animate: false });
    }
  })({});
}
