import type { Point } from "../api/types";

export function locate() {
  return new Promise<Point>((resolve, reject) =>
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => resolve({ lat: coords.latitude, lng: coords.longitude }),
      reject,
      {
        timeout: 15_000,
        maximumAge: 300_000,
      },
    ),
  );
}
