// A painting as text, which strokes.py reads: strokes joined by _, each a tool and its points.

const TOLERANCE = 0.75; // cells by which a stroke may be straightened, to keep the link short

export const strokesOf = (painting) => (painting ? painting.split("_") : []);
export const withStroke = (painting, stroke) => [...strokesOf(painting), stroke].join("_");
export const withoutLast = (painting) => strokesOf(painting).slice(0, -1).join("_");
export const written = (tool, points) => [tool, ...straightened(points).map((point) => point.join("."))].join("-");

export function inWords(painting) {
  const count = strokesOf(painting).length;
  return count ? `${count} stroke${count > 1 ? "s" : ""}` : "none";
}

function distance([x, y], [fromX, fromY], [toX, toY]) {
  const [east, north] = [toX - fromX, toY - fromY];
  const along = Math.min(Math.max(((x - fromX) * east + (y - fromY) * north) / (east ** 2 + north ** 2 || 1), 0), 1);
  return Math.hypot(x - fromX - along * east, y - fromY - along * north);
}

// The method of Douglas and Peucker.
function straightened(points) {
  if (points.length < 3) return points;
  const distances = points.map((point) => distance(point, points[0], points.at(-1)));
  const farthest = distances.indexOf(Math.max(...distances));
  if (distances[farthest] <= TOLERANCE) return [points[0], points.at(-1)];
  return [...straightened(points.slice(0, farthest + 1)), ...straightened(points.slice(farthest)).slice(1)];
}
