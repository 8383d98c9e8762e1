export { Nearby } from "./nearby";
export type { NearbyProps } from "./props";
