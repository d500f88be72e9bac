// The page, in a handout. It answers the player's requests from the runs in its own file.

import { start } from "./app.js";
import { typed } from "./packs.js";

const stored = JSON.parse(document.getElementById("stored").textContent);

async function unpacked({ about, arrays }) {
  const entries = Object.entries(arrays).map(async ([name, [kind, key]]) => {
    const bytes = Uint8Array.from(atob(stored.arrays[key]), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    return [name, typed(kind, await new Response(stream).arrayBuffer())];
  });
  return { about, arrays: Object.fromEntries(await Promise.all(entries)) };
}

function find(entries, settings) {
  const { fields } = stored.offer;
  const matches = (held) => Object.entries(settings).every(([name, value]) => value === (held[name] ?? fields[name]?.default ?? ""));
  const entry = entries.find((each) => matches(each.settings));
  if (!entry) throw new Error("This handout does not hold that run. Choose one from the menu.");
  return entry;
}

// Where strategies affect each other, a run is held twice: shared, and with each alone.
const runsFor = (together) => stored.runs.filter(({ pack: { about } }) => !about.hasRivals || about.isShared === together);

const ANSWERS = {
  run: ({ settings, together }) => unpacked(find(runsFor(together), settings).pack),
  story: ({ settings, together, animat }) => unpacked(find(runsFor(together), settings).stories[animat]),
  land: ({ number }) => unpacked(stored.lands[number - 1]),
  study: ({ settings }) => ({ phase: "finished", result: find(stored.studies, settings).result }),
};

start(stored.offer, {
  connection: { troubled: 0 },
  async ask(name, question, wanted = () => true) {
    const reply = await ANSWERS[name]?.(question);
    return wanted() ? reply : null;
  },
});
