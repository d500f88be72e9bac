// Whom the player played like, why, and a rule to start from. Every rule fits Invent's menus.

import { BAD, GOOD, KINDS, MEDIUM, cellsAround, stratumAt } from "./life.js";

export const LONG_REST = 10; // steps in a row
const SETTLED_SHARE = 1 / 4; // of a life, spent in long rests
const SLIPS = 1 / 12; // of the chances to step down, which a careful player may take
const AT_LEAST = { [BAD]: "stratum == BAD", [MEDIUM]: "stratum > BAD", [GOOD]: "stratum == GOOD" };

const counted = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

// A step into the edge is a wish to move, and so is no rest.
function restsOf(life) {
  const rests = [];
  let moves = 0;
  for (const { moved, metEdge, cell } of life.slice(1)) {
    if (metEdge) continue;
    if (moved) moves++;
    else if (rests.at(-1)?.moves === moves) rests.at(-1).steps++;
    else rests.push({ moves, cell, steps: 1 });
  }
  return rests;
}

// For each move made from beside worse land: did it go there?
function descentsOf(land, life) {
  return life.slice(1).flatMap(({ moved, cell }, step) => {
    const from = life[step].cell;
    const isWorse = (other) => stratumAt(land, other) < stratumAt(land, from);
    return moved && cellsAround(land, from, Math.SQRT2).some(isWorse) ? [isWorse(cell)] : [];
  });
}

function likeDreamer(land, longRests, allMoves) {
  const { moves, cell, steps } = longRests.at(-1);
  const stratum = stratumAt(land, cell);
  const where = `${stratum === MEDIUM ? "medium or good" : KINDS[stratum]} land`;
  const earlier = sum(longRests.slice(0, -1).map((rest) => rest.steps));
  const why = [
    moves
      ? `You searched for ${counted(moves, "move")}, then settled on ${KINDS[stratum]} land for ${steps} steps. Dreamer also searches, then settles.`
      : `You settled at once, on ${KINDS[stratum]} land, for ${steps} steps. So does a Dreamer with a very small dream.`,
    earlier && `Before that, you also settled for ${earlier} steps.`,
    allMoves > moves && `Later you made ${counted(allMoves - moves, "more move")}. The rule below does not move again.`,
  ];
  const needs = [moves && `moves > ${moves - 1}`, (!moves || stratum !== BAD) && AT_LEAST[stratum]];
  return {
    name: "dreamer",
    why: why.filter(Boolean).join(" "),
    rule: needs.filter(Boolean).join(" and "),
    ruleInWords: moves ? `Make ${counted(moves, "move")}, then stop${stratum === BAD ? "" : ` as soon as you are on ${where}`}.` : `Stop on ${where}.`,
  };
}

function likeRandom(why, restedShare) {
  const tenths = Math.min(Math.max(Math.round(10 * restedShare), 1), 9);
  const added = restedShare < 1 / 20 ? " The rule rests more than you did, to make it different from Random." : "";
  return { name: "random", why, rule: `chance < ${tenths / 10}`, ruleInWords: `Go anywhere, and rest by chance in ${tenths} of 10 steps.${added}` };
}

export function likenessOf(land, life) {
  const steps = life.length - 1;
  const [moves, blocked] = ["moved", "metEdge"].map((what) => life.filter((state) => state[what]).length);
  const long = restsOf(life).filter((rest) => rest.steps >= LONG_REST);
  if (sum(long.map((rest) => rest.steps)) >= SETTLED_SHARE * steps) return likeDreamer(land, long, moves);

  const restedShare = (steps - moves - blocked) / steps;
  const moved = `You moved in ${moves} of ${counted(steps, "step")}.${blocked ? ` The edge of the land stopped you ${counted(blocked, "time")}.` : ""}`;
  if (blocked >= SETTLED_SHARE * steps) return likeRandom(`${moved} Random also stays only when something stops it.`, restedShare);

  const descents = descentsOf(land, life);
  if (!descents.length) return likeRandom(`${moved} You never had worse land to avoid, so Smart could have gone the same way.`, restedShare);
  const down = sum(descents);
  const went = `${moved} You could step onto worse land ${counted(descents.length, "time")}, and you ${down ? `did it ${counted(down, "time")}` : "never did"}.`;
  if (down > SLIPS * descents.length) return likeRandom(`${went} Random also steps onto worse land, and does not settle.`, restedShare);
  return { name: "smart", why: `${went} Smart never does it.`, rule: "target < stratum", ruleInWords: "Never step onto worse land." };
}
