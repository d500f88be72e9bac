// One animat: why it did what it did, and its energy and food so far.

import { LineChart, logarithmic } from "./charts.js";
import { amount, exact } from "./format.js";
import { LabMarker } from "./marker.js";

const FOOD = { colour: "#2f7d32", marker: "o" };
const STRATA = ["barrier", "BAD", "MEDIUM", "GOOD"];

export const Followed = {
  components: { LineChart, LabMarker },
  props: ["year", "step", "index", "story"],
  computed: {
    look() {
      return this.year.looks[Math.floor(this.index / this.year.animats)];
    },
    // The story stops at its death.
    last() {
      return Math.min(this.step, this.story.about.last);
    },
    state() {
      return this.year.stateOf(this.index, this.last) % this.year.states.settled;
    },
    // A move then does not show what the rule said.
    canErr() {
      return Number(this.year.settings.mistakes) > 0;
    },
    why() {
      const { states } = this.year;
      const [hope, food] = ["hope", "food"].map((name) => amount(this.story.arrays[name]?.[this.last] ?? null));
      if (this.last === 0) return "It has just been released.";
      const choices = {
        random: ["It always moves when it can."],
        smart: ["The next cell was no worse than its own.", "The next cell was of a worse kind."],
        dreamer: [`Its cell gave ${food}, and it still hoped for ${hope}.`, `It has settled: its cell gives ${food}, more than its hope of ${hope}.`],
      }[this.look.name] || ["Its rule said “move”.", "Its rule said “do not move”."];
      return {
        [states.moved]: this.canErr ? "It moved, by choice or by mistake." : `It moved. ${choices[0]}`,
        [states.choice]: `It stayed. ${choices[1]}`,
        [states.edge]: "It stayed. The edge of the map was in its way.",
        [states.barrier]: "It stayed. A barrier was in its way.",
        [states.memory]: "It stayed. It does not go back to a cell that it has just left.",
        [states.rest]: "It stayed. It was resting.",
        [states.home]: "It stayed. The step led too far from home.",
        [states.dead]: `It ${this.story.about.starved ? "starved" : "was killed"} at step ${this.last}.`,
      }[this.state];
    },
    // What its rule was asked about, at the last step at which it was asked.
    seen() {
      const { about, arrays } = this.story;
      const asked = (step) => [this.year.states.moved, this.year.states.choice].includes(this.year.stateOf(this.index, step) % this.year.states.settled);
      let step = this.last;
      while (step > 0 && !asked(step)) step--;
      if (!step || !about.used.length) return "";
      const shown = (name) => (["target", "stratum"].includes(name) ? STRATA[arrays[name][step]] : exact(arrays[name][step]));
      const verdict = this.year.stateOf(this.index, step) === this.year.states.moved ? `“move”${this.canErr ? ", or the animat made a mistake" : ""}` : "“do not move”";
      return `At step ${step} its rule saw ${about.used.map((name) => `${name} = ${shown(name)}`).join(", ")}, and said ${verdict}.`;
    },
    food() {
      const { food, hope } = this.story.arrays;
      if (!hope) return { title: "Its cell’s food", lines: [this.line("food", FOOD)] };
      const values = [...food, ...hope].filter((value) => value > 0);
      const up = logarithmic(Math.min(...values), Math.max(...values));
      return { title: "Its hope, and its food (green); log scale", lines: [this.line("food", FOOD), this.line("hope", this.look)], up };
    },
  },
  methods: {
    amount,
    line(name, look) {
      return { look, until: this.last, at: (step) => Math.max(this.story.arrays[name][step], 0) };
    },
  },
  template: `
    <div class="charts followed">
      <div>
        <h2><LabMarker :look="look" /> {{ look.title }} {{ (index % year.animats) + 1 }}</h2>
        <p>Energy {{ amount(Math.max(story.arrays.reserves[last], 0)) }}</p>
        <p class="why">{{ why }}</p>
        <p class="note seen">{{ seen }}</p>
      </div>
      <LineChart title="Its energy" :lines="[line('reserves', look)]" :steps="year.steps" />
      <LineChart v-bind="food" :steps="year.steps" />
    </div>`,
};
