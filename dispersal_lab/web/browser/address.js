// The address holds the whole state of the page, so a link, Back and Refresh all bring it back.

// Added to links by mail, schools' portals and social media.
const TRACKING = /^(utm_|fbclid$|gclid$|authuser$|usp$)/;

export function defaultSettings(offer) {
  const values = offer.parameters.map((name) => [name, offer.fields[name].default]);
  const map = offer.ownMapName ? { map: offer.ownMap } : {};
  return { ...Object.fromEntries(values), seed: offer.openingSeed, strategy: "all", sites: "", rule: "", ...map };
}

export const LIFE_CYCLE = ["generations", "inheritance", "mutation", "traits", "capacity", "fecundity", "litter_by", "breeding"];

export function defaultChoices(offer) {
  const cycle = Object.fromEntries(LIFE_CYCLE.map((name) => [name, offer.fields[name].default]));
  const experiment = { vary: "winter", values: "", measure: "survival", replicates: offer.fields.replicates.default };
  return { ...experiment, ...cycle, worlds: offer.evolveReplicates };
}

export function readAddress(offer) {
  const state = { settings: {}, choices: {}, page: {}, unknown: [] };
  const known = { settings: defaultSettings(offer), choices: defaultChoices(offer), page: { view: 0, layout: 0, lesson: 0, link: 0 } };
  for (const [spelling, value] of new URLSearchParams(location.search)) {
    const name = spelling.toLowerCase().replaceAll("-", "_");
    const group = Object.keys(known).find((each) => Object.hasOwn(known[each], name));
    if (group) state[group][name] = group === "page" || name === "map" ? value.toLowerCase() : value;
    else if (!TRACKING.test(name)) state.unknown.push(spelling);
  }
  // A link to a run that names no seed means the model's own, as on the command line.
  if (Object.keys(state.settings).length && !offer.menu) state.settings.seed ??= offer.fields.seed.default;
  return state;
}

export function addressOf(offer, { settings, choices, page }) {
  const changed = (values, defaults) => Object.entries(values).filter(([name, value]) => name === "seed" || value !== defaults[name]);
  const entries = [
    ...changed(settings, defaultSettings(offer)),
    ...changed(choices, defaultChoices(offer)),
    ...Object.entries(page).filter(([, value]) => value),
  ];
  return `?${new URLSearchParams(entries)}`;
}
