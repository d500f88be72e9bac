// Numbers and names as people read them.

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const grouped = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });

export const compact = (value) => short.format(value);
export const world = (bite) => (bite ? `a grazed world (bite ${bite}), where each rule has the map to itself` : "the paper’s world, where food never runs out");

export const percent = (share) => `${Math.round(100 * share)}%`;
export const exact = (value) => (typeof value === "number" ? grouped.format(value) : value);
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

const SEASONS = ["Summer", "Autumn", "Winter", "Spring"];
export const seasonInWords = (step, seasonLength, food) => `${SEASONS[Math.round((4 * step) / seasonLength) % 4]}: ${percent(food)} food`;

export function amount(value) {
  if (value === null) return "–";
  return Math.abs(value) < 100 ? value.toFixed(1) : whole.format(value);
}

// The margin is rounded up. It is 0 only for a strategy that sets the 100 in every world.
export const plusMinus = (margin) => (margin ? `± ${(Math.ceil(10 * margin) / 10).toFixed(1)}` : "");

export const ABOUT_SCORES = [
  "In each of six worlds, the best of the paper’s three strategies gets a fitness of 100. The table shows the mean of the six.",
  "± shows how far luck may have moved a score (a 95% interval).",
  "Rules are compared landscape by landscape, so a lead can be clear even if it is smaller than the ±.",
  "A dead animat counts as 0, in fitness and in dispersal.",
].join(" ");

export function download(name, contents, type = "text/csv") {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([contents], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
