// The line, above every view, that names the settings which differ from the defaults.

import { LIFE_CYCLE, defaultChoices, defaultSettings } from "./address.js";
import { capital } from "./format.js";
import { inWords } from "./strokes.js";

const LABELS = { strategy: "Strategies", rule: "Your rule" };

// "10,000" and "10000" are the same number.
const plain = (text) => (/^\d[\d., ]*$/.test(text) && Number(text.replace(/[, ](?=\d{3}\b)/g, ""))) || text.replace(/^0\.0*$/, "0");

function isAllStrategies(offer, text) {
  const names = text.toLowerCase().split(/[+,\s]/);
  return names.includes("all") || offer.looks.every((look) => names.includes(look.name));
}

export function changesOf({ offer, settings, choices, view, ownMapName }) {
  const differing = (values, defaults, names) => names.filter((name) => plain(values[name]) !== plain(defaults[name])).map((name) => ({
    name,
    label: LABELS[name] ?? offer.fields[name]?.label ?? capital(name),
    value: name === "map" && values.map === offer.ownMap ? ownMapName : name === "painting" ? inWords(values.painting) : values[name] || "none",
    usual: { [name]: defaults[name] },
  }));
  // An experiment gives its own values to the setting that it varies.
  const counts = (name) => !(view === "experiment" && name === choices.vary) && !(name === "strategy" && isAllStrategies(offer, settings.strategy));
  const defaults = defaultSettings(offer);
  const cycle = differing(choices, defaultChoices(offer), view === "evolve" ? LIFE_CYCLE : []);
  return [...differing(settings, defaults, Object.keys(defaults).filter(counts)), ...cycle.map((change) => ({ ...change, isChoice: true }))];
}

export const Changes = {
  inject: ["lab"],
  props: ["changes"],
  methods: {
    undo({ isChoice, usual }) {
      if (isChoice) this.lab.choose(usual);
      else this.lab.change(usual);
    },
  },
  template: `
    <section class="changes" aria-label="Settings that differ from the defaults">
      <b>Not the defaults:</b>
      <span v-for="change in changes" :key="change.name" class="change">
        <span :title="change.value">{{ change.label }}: {{ change.value }}</span>
        <button v-if="!lab.offer.menu && !lab.lesson" :aria-label="'Undo ' + change.name" title="Back to the default" @click="undo(change)">×</button>
      </span>
      <span v-if="lab.lesson">Your own settings{{ lab.own.settings.rule ? " and rule" : "" }} come back after the lesson.</span>
      <span v-else-if="lab.view === 'board'">These do not change the board’s scores.</span>
    </section>`,
};
