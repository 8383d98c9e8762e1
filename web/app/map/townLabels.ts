import * as L from "leaflet";
import type { Place } from "../api/types";
import { findTowns } from "../places/towns";
import { bboxOf } from "./bbox";
import { textIcon } from "./layers";

const TOWNS_ASKED_FOR = 100;
const CITY_POPULATION = 100_000;
/** The room that a label takes, in pixels, with its margin. */
const LETTER_WIDTH = 8;
const LABEL_MARGIN = 28;
const LABEL_HEIGHT = 36;

/** The view, widened to a grid, so that views that differ a little share one cached answer. */
function areaOf(map: L.Map) {
  const step = 180 / 2 ** map.getZoom();
  const down = (degrees: number) => Math.floor(degrees / step) * step;
  const up = (degrees: number) => Math.ceil(degrees / step) * step;
  const view = map.getBounds();
  return bboxOf(down(view.getWest()), down(view.getSouth()), up(view.getEast()), up(view.getNorth()));
}

/** A label for each town, largest first, that does not collide with an earlier one. */
function labelsOf(map: L.Map, towns: Place[], pane: string) {
  const taken: L.Bounds[] = [];
  return towns.flatMap(({ name, location, population, district }) => {
    // The view may lie on a copy of the world.
    const at = L.latLng(location.lat, location.lng + 360 * Math.round((map.getCenter().lng - location.lng) / 360));
    const middle = map.project(at);
    const half = L.point(name.length * LETTER_WIDTH + LABEL_MARGIN, LABEL_HEIGHT).divideBy(2);
    const room = L.bounds(middle.subtract(half), middle.add(half));
    if (taken.some((other) => other.intersects(room))) return [];
    taken.push(room);
    const icon = textIcon(population >= CITY_POPULATION && !district ? "town city" : "town", name);
    return L.marker(at, { icon, pane, interactive: false, keyboard: false });
  });
}

/** Keeps the names of the largest towns in view on the map. Returns what removes them. */
export function addTownLabels(map: L.Map) {
  const pane = "towns";
  if (!map.getPane(pane)) map.createPane(pane).ariaHidden = "true";
  const labels = L.layerGroup().addTo(map);
  let wanted: string | undefined;

  async function update() {
    const bbox = areaOf(map);
    if (bbox === wanted) return;
    wanted = bbox;
    // Without names the map still works.
    const towns = await findTowns({ bbox, limit: TOWNS_ASKED_FOR }).catch(() => []);
    if (bbox !== wanted) return;
    labels.clearLayers();
    for (const label of labelsOf(map, towns, pane)) labels.addLayer(label);
  }

  map.on("moveend", update);
  void update();
  return () => {
    wanted = undefined;
    map.off("moveend", update);
    labels.remove();
  };
}
