// The player's year: moving and feeding, as in Animat.step. No other part of the model runs in the browser.

export const [BAD, MEDIUM, GOOD] = [1, 2, 3];
export const KINDS = { [BAD]: "bad", [MEDIUM]: "medium", [GOOD]: "good" };

// A land is what lands.py sends. x runs east and y runs north.
export const isInside = (land, cell) => cell.every((along) => along >= 0 && along < land.size);
export const indexOf = (land, [x, y]) => x * land.size + y;
export const stratumAt = (land, cell) => land.strata[indexOf(land, cell)];
export const foodAt = (land, cell, step) => land.quality[indexOf(land, cell)] * land.seasons[step];

export function cellsAround(land, [x, y], radius) {
  const reach = Math.floor(radius);
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  const disc = offsets.flatMap((east) => offsets.filter((north) => Math.hypot(east, north) <= radius).map((north) => [x + east, y + north]));
  return disc.filter((cell) => isInside(land, cell));
}

// Returns the state at release and after each step. A move is [east, north], and [0, 0] is a rest.
export function live(land, moves) {
  const life = [{ cell: land.start, energy: land.initialEnergy }];
  for (const [east, north] of moves) {
    if (isOver(land, life)) break;
    const before = life.at(-1);
    const target = [before.cell[0] + east, before.cell[1] + north];
    const metEdge = !isInside(land, target);
    const moved = !metEdge && !!(east || north);
    const cell = moved ? target : before.cell;
    const [cost, food] = [moved ? land.moveCost : land.stayCost, foodAt(land, cell, life.length)];
    // The cost comes first, as in the model: the order decides the last bit.
    life.push({ cell, energy: before.energy - cost + food, cost, food, moved, metEdge });
  }
  return life;
}

export const hasStarved = (life) => life.at(-1).energy <= 0;
export const isOver = (land, life) => life.length > land.steps || hasStarved(life);
export const finalEnergy = (life) => Math.max(life.at(-1).energy, 0);
export const countBeaten = (life, energies) => energies.filter((energy) => energy < finalEnergy(life)).length;
