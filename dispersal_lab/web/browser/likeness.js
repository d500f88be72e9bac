// Whom the player played like, why, and a rule to start from. Every rule fits Invent's menus.

import { BAD, GOOD, KINDS, MEDIUM, cellsAround, stratumAt } from "./life.js";

export const LONG_REST = 10; // steps in a row
const SETTLED_SHARE = 1 / 4; // of a life, spent in long rests
const SLIPS = 1 / 12; // of the chances to step down, which a careful player may take
const MENU_MOVES = [100, 50, 25, 10];
const AT_LEAST = { [BAD]: "stratum == BAD", [MEDIUM]: "stratum > BAD", [GOOD]: "stratum == GOOD" };

const counted = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;
const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);

function restsOf(life) {
  const rests = [];
  let moves = 0;
  for (const { moved, cell } of life.slice(1)) {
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

function likeDreamer(land, { moves, cell, steps }, allMoves) {
  const stratum = stratumAt(land, cell);
  const search = MENU_MOVES.find((most) => moves > most);
  const where = `${stratum === MEDIUM ? "medium or good" : KINDS[stratum]} land`;
  const later = allMoves > moves ? ` Then you made ${counted(allMoves - moves, "more move")}, as a Dreamer may in winter. The rule below leaves those out.` : "";
  const needs = [search && `moves > ${search}`, (!search || stratum !== BAD) && AT_LEAST[stratum]];
  return {
    name: "dreamer",
    why: (moves
      ? `You searched for ${counted(moves, "move")}, then settled on ${KINDS[stratum]} land for ${steps} steps. Dreamer also searches, then settles.`
      : `You settled at once, on ${KINDS[stratum]} land, for ${steps} steps. So does a Dreamer with a very small dream.`) + later,
    rule: needs.filter(Boolean).join(" and "),
    ruleInWords: search ? `After more than ${search} moves, stop${stratum === BAD ? "" : ` on ${where}`}.` : `Stop on ${where}.`,
  };
}

export function likenessOf(land, life) {
  const steps = life.length - 1;
  const rests = restsOf(life);
  const long = rests.filter((rest) => rest.steps >= LONG_REST);
  const rested = sum(rests.map((rest) => rest.steps));
  if (sum(long.map((rest) => rest.steps)) >= SETTLED_SHARE * steps) return likeDreamer(land, long.at(-1), steps - rested);

  const descents = descentsOf(land, life);
  const down = sum(descents);
  const moved = `You moved in ${steps - rested} of ${steps} steps`;
  const went = `${moved}. You went onto worse land in ${down} of the ${counted(descents.length, "move")} that began beside it.`;
  if (descents.length && down <= SLIPS * descents.length) {
    return { name: "smart", why: `${went} Smart never does.`, rule: "target < stratum", ruleInWords: "Never step onto worse land." };
  }
  const tenths = Math.min(Math.max(Math.round((10 * rested) / steps), 1), 9);
  return {
    name: "random",
    why: descents.length ? `${went} Random also goes there, and does not settle.` : `${moved}. You never had worse land to avoid, so Smart could have gone the same way.`,
    rule: `chance < ${tenths / 10}`,
    ruleInWords: `Go anywhere, and rest by chance in ${tenths} of 10 steps.${20 * rested < steps ? " You rested less, but with no rest this would just be Random." : ""}`,
  };
}
