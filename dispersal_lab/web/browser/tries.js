// The scored designs that the corridor challenge shows: the latest few, and the best.

const LATEST = 3;

export function withTry(tries, score) {
  const number = (tries[0]?.number ?? 0) + 1;
  const all = [{ ...score, number, name: `Your try ${number}` }, ...tries];
  const best = all.reduce((one, other) => (other.across.at(-1) > one.across.at(-1) ? other : one));
  return all.filter((each, place) => place < LATEST || each === best);
}
