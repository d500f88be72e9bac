// A painting as text, which strokes.py reads: strokes joined by _, each a tool and its points.

const TOLERANCE = 0.75; // cells by which a stroke may be straightened, to keep the link short
const REACH = 2; // cells, or a fiftieth of a large map: a smaller gap is too small to see

export const strokesOf = (painting) => (painting ? painting.split("_") : []);
export const withStroke = (painting, stroke) => [...strokesOf(painting), stroke].join("_");
export const withoutLast = (painting) => strokesOf(painting).slice(0, -1).join("_");
export const written = (tool, points) => [tool, ...straightened(points).map((point) => point.join("."))].join("-");

export function inWords(painting) {
  const count = strokesOf(painting).length;
  return count ? `${count} stroke${count > 1 ? "s" : ""}` : "none";
}

// A fence or road that ends almost at the edge, or almost where it began, goes on to there.
export function withoutGaps(points, shape) {
  const reach = Math.max(REACH, Math.max(...shape) / 50);
  const [first, last] = [points[0], points.at(-1)];
  const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  const toEdge = ([x, y]) => {
    const [nearest] = [[0, y], [shape[0], y], [x, 0], [x, shape[1]]].sort((one, other) => apart(one, [x, y]) - apart(other, [x, y]));
    return apart(nearest, [x, y]) <= reach ? [nearest] : [];
  };
  const isRing = apart(first, last) <= reach && points.some((point) => apart(point, first) > 2 * reach);
  const joined = isRing && !(toEdge(first).length && toEdge(last).length) ? [...points, first] : [...toEdge(first), ...points, ...toEdge(last)];
  return joined.filter((point, place) => !place || apart(point, joined[place - 1]));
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
