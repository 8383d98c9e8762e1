import "leaflet/dist/leaflet.css";
import "../styles/map.css";

import * as L from "leaflet";
import { useEffect, useRef, useState, type ReactNode } from "react";
import { config } from "../config";
import { t } from "../i18n";
import { usesMiles } from "../i18n/format";
import { choosePublicTiles, PUBLIC_TILE_HOST, useTiles } from "./streets";
import { addTownLabels } from "./townLabels";

export const MAX_ZOOM = 18;
/** Past this zoom level the country outlines are too coarse, and are hidden. */
const LAST_OUTLINE_ZOOM = 6;

function createMap(element: HTMLElement, zoomsByWheel: boolean) {
  const map = L.map(element, {
    center: [45, 10],
    zoom: 3,
    minZoom: 2,
    maxZoom: MAX_ZOOM,
    zoomControl: false,
    attributionControl: false,
    worldCopyJump: true,
    scrollWheelZoom: zoomsByWheel,
    // Leaflet's zoom animation throws if the map is removed before it ends.
    zoomAnimation: false,
  });
  L.control.zoom({ position: "topright", zoomInTitle: t("map.zoomIn"), zoomOutTitle: t("map.zoomOut") }).addTo(map);
  L.control.scale({ imperial: usesMiles(), metric: !usesMiles() }).addTo(map);
  return map;
}

/** Country outlines from afar and a grid from close by, with the names of towns, under whatever tiles do arrive. */
function addPlainGround(map: L.Map) {
  const pane = map.getPane("ground") ?? map.createPane("ground");
  const grid = new L.GridLayer({ pane: "ground", className: "grid", minZoom: LAST_OUTLINE_ZOOM + 1 }).addTo(map);
  const ground = L.layerGroup([grid]).addTo(map);
  const noteZoom = () => pane.classList.toggle("close", map.getZoom() > LAST_OUTLINE_ZOOM);
  map.on("zoomend", noteZoom);
  noteZoom();
  import("./outlines")
    .then(({ countryOutlines }) => countryOutlines("ground"))
    .then(
      (outlines) => ground.addLayer(outlines),
      () => pane.classList.add("bare"),
    );
  const removeTownLabels = addTownLabels(map);
  return () => {
    removeTownLabels();
    map.off("zoomend", noteZoom);
    ground.remove();
  };
}

interface Props {
  label: string;
  zoomsByWheel?: boolean;
  children: (map: L.Map) => ReactNode;
}

export function BaseMap({ label, zoomsByWheel = false, children }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const [map, setMap] = useState<L.Map>();
  const [haveTilesFailed, setTilesFailed] = useState(false);
  const tiles = useTiles();
  const tileUrl = tiles?.url;
  const lacksTiles = !tiles || haveTilesFailed;

  useEffect(() => {
    if (!element.current) return;
    const created = createMap(element.current, zoomsByWheel);
    const resizing = new ResizeObserver(() => created.invalidateSize());
    resizing.observe(element.current);
    setMap(created);
    return () => {
      resizing.disconnect();
      created.remove();
    };
  }, [zoomsByWheel]);

  useEffect(() => {
    if (!map || !tileUrl) return;
    const layer = L.tileLayer(tileUrl).addTo(map);
    layer.on({ tileerror: () => setTilesFailed(true), tileload: () => setTilesFailed(false) });
    return () => void layer.remove();
  }, [map, tileUrl]);

  useEffect(() => (map && lacksTiles ? addPlainGround(map) : undefined), [map, lacksTiles]);

  const credit = !tiles ? t("town.credit") : haveTilesFailed ? t("map.tilesFailed") : tiles.credit;
  return (
    <div className="map">
      <div ref={element} role="group" aria-label={label} />
      {map && children(map)}
      <small className="map-credit">
        {!config.tileUrl && (
          <button type="button" onClick={() => choosePublicTiles(!tiles)}>
            {tiles ? t("map.hideStreets") : t("map.showStreets", { host: PUBLIC_TILE_HOST })}
          </button>
        )}
        {credit}
      </small>
    </div>
  );
}
