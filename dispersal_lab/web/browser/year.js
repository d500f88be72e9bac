// One run, as watched_runs.py sends it: where every animat is at every step, and the totals.

export const PLACE = 3; // numbers for each animat in a step: x, y, state
const MEASURES = ["survivors", "dispersal", "energy", "quality", "fitness"];

export class Year {
  constructor(pack, settings, states) {
    const { ground, seasons } = pack.arrays;
    Object.assign(this, pack.about, { ground, seasons, settings, states, places: [] });
    this.totals = this.looks.map(() => MEASURES.map(() => []));
    this.add(pack);
    Object.preventExtensions(this); // This keeps Vue from watching the large arrays.
  }

  add({ about: { first, last, complete }, arrays }) {
    const count = last - first + 1;
    for (let step = first; step <= last; step++) this.places[step] = new Int16Array(PLACE * this.animats * this.looks.length);
    for (let strategy = 0; strategy < this.looks.length && count > 0; strategy++) {
      this.addMoves(strategy, first, count, arrays[`moves${strategy}`], arrays[`jumps${strategy}`]);
      this.totals[strategy].forEach((values, row) => values.push(...arrays[`totals${strategy}`].subarray(row * count, (row + 1) * count)));
    }
    this.last = this.places.length - 1;
    this.complete = complete && last === this.last;
  }

  addMoves(strategy, first, count, moves, jumps) {
    const landings = new Map();
    for (let at = 0; at < jumps.length; at += 4) landings.set(jumps[at + 1] * count + jumps[at] - first, [jumps[at + 2], jumps[at + 3]]);
    for (let animat = 0; animat < this.animats; animat++) {
      const at = PLACE * (strategy * this.animats + animat);
      let [x, y] = first ? this.places[first - 1].subarray(at) : [0, 0];
      for (let step = 0; step < count; step++) {
        const code = moves[animat * count + step];
        const landing = code % 9 === 4 && landings.get(animat * count + step);
        x = landing ? landing[0] : x + Math.floor((code % 9) / 3) - 1;
        y = landing ? landing[1] : y + (code % 3) - 1;
        const now = this.places[first + step];
        now[at] = x;
        now[at + 1] = y;
        now[at + 2] = Math.floor(code / 9);
      }
    }
  }

  stateOf(index, step) {
    return this.places[step][PLACE * index + 2];
  }

  isDead(index, step) {
    return this.stateOf(index, step) === this.states.dead;
  }

  // `kind` is "sum" or "mean". With no survivor, a mean is null.
  value(strategy, measure, kind, step) {
    const [totals, at] = [this.totals[strategy], Math.min(step, this.last)];
    const survivors = totals[0][at];
    if (measure === "survival") return survivors / this.animats;
    const sum = totals[MEASURES.indexOf(measure)][at];
    if (kind === "sum" || measure === "survivors") return sum;
    return survivors ? sum / survivors : null;
  }
}
