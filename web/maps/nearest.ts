/** A line is far thinner than a finger, so a tap means the link that is nearest. */
import type { Layout, PlacedEdge, Point } from "../../functions/drawing/map-layout.ts";

const POINTS_A_CURVE = 48;

function* pointsOf({ curve, tip, label }: PlacedEdge): Generator<Point> {
  yield* label ? [tip, label] : [tip];
  for (let first = 0; first + 3 < curve.length; first += 3) {
    for (let step = 0; step <= POINTS_A_CURVE; step++) {
      const gone = step / POINTS_A_CURVE;
      const left = 1 - gone;
      const weights = [left ** 3, 3 * left ** 2 * gone, 3 * left * gone ** 2, gone ** 3];
      const along = (axis: number) =>
        weights.reduce((sum, weight, at) => sum + weight * curve[first + at][axis], 0);
      yield [along(0), along(1)];
    }
  }
}

export function nearestLink({ edges }: Layout, [x, y]: Point, reach: number): number | undefined {
  let nearest: number | undefined;
  let least = reach;
  edges.forEach((edge, at) => {
    for (const point of pointsOf(edge)) {
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < least) {
        least = distance;
        nearest = at;
      }
    }
  });
  return nearest;
}
