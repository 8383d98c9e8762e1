import { config } from "../config";
import { createStore, remembered } from "../store";

export const PUBLIC_TILE_HOST = "tile.openstreetmap.org";
const PUBLIC_TILES = { url: `https://${PUBLIC_TILE_HOST}/{z}/{x}/{y}.png`, credit: "© OpenStreetMap contributors" };

const wantsPublicTiles = createStore(remembered.get("streets") === "on");

export function choosePublicTiles(isWanted: boolean) {
  remembered.set("streets", isWanted ? "on" : null);
  wantsPublicTiles.set(isWanted);
}

/** The site's own tiles. Failing those, a public server's, but only once the user has asked for them. */
export function useTiles() {
  const isWanted = wantsPublicTiles.useValue();
  if (config.tileUrl) return { url: config.tileUrl, credit: config.tileAttribution };
  return isWanted ? PUBLIC_TILES : undefined;
}
