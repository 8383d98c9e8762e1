import * as L from "leaflet";
import { useEffect } from "react";
import type { Point } from "../api/types";
import { t } from "../i18n";
import { BaseMap } from "./BaseMap";
import { useClick, usePointMarker } from "./layers";

const APPROXIMATE_KM = 0.5;

interface Props {
  point?: Point | null;
  isApproximate?: boolean;
  onPick?: (point: Point) => void;
}

function Spot({ map, point, isApproximate, onPick }: Props & { map: L.Map }) {
  const { lat, lng } = point ?? {};
  usePointMarker(map, point, isApproximate ? APPROXIMATE_KM : null, !isApproximate || !!onPick);
  useClick(map, (clicked) => onPick?.(clicked));
  useEffect(() => {
    if (lat === undefined || lng === undefined) return;
    const isInView = map.getZoom() > 9 && map.getBounds().contains([lat, lng]);
    if (!isInView) map.setView([lat, lng], 14, { animate: false });
  }, [map, lat, lng]);
  return null;
}

export default function PointMap(props: Props) {
  return <BaseMap label={t("map.title")}>{(map) => <Spot map={map} {...props} />}</BaseMap>;
}
