const wrapped = (lng: number) => ((((lng + 180) % 360) + 360) % 360) - 180;
const clamped = (lat: number) => Math.max(-90, Math.min(90, lat));

/** The API's `bbox` for a view whose longitudes may have run past ±180. */
export function bboxOf(west: number, south: number, east: number, north: number) {
  const isWholeWorld = east - west >= 360;
  const left = isWholeWorld ? -180 : wrapped(west);
  const right = isWholeWorld ? 180 : wrapped(east);
  return [left, clamped(south), right, clamped(north)].map((degrees) => +degrees.toFixed(4)).join(",");
}

/** A `bbox`'s south-west and north-east corners. Across the antimeridian, the eastern longitude exceeds 180. */
export function cornersOf(bbox?: string | null): [[number, number], [number, number]] | undefined {
  const [west = NaN, south = NaN, east = NaN, north = NaN] = bbox?.split(",").map(Number) ?? [];
  if (![west, south, east, north].every(Number.isFinite)) return undefined;
  return [
    [south, west],
    [north, east < west ? east + 360 : east],
  ];
}
