// The Experiment view: vary one setting over many landscapes, and measure one thing.

import { IntervalChart, linear } from "./charts.js";
import { Field, Setting } from "./controls.js";
import { amount, capital, exact, percent } from "./format.js";
import { Key } from "./marker.js";
import { Study } from "./study.js";

export const Experiment = {
  components: { Field, IntervalChart, Key, Setting, Study },
  inject: ["lab"],
  computed: {
    choices() {
      const { vary, values, replicates } = this.lab.choices;
      return { vary, values: values || this.lab.offer.variables[vary], replicates };
    },
    measure() {
      return Object.hasOwn(this.lab.offer.measured, this.lab.choices.measure) ? this.lab.choices.measure : "survival";
    },
    fields() {
      const { fields, variables, measured } = this.lab.offer;
      const options = Object.keys(variables).map((name) => [name, fields[name].label]);
      return {
        vary: { label: "Vary", wide: true, help: fields[this.choices.vary]?.help, options },
        values: { label: "Values", wide: true, help: "The values to compare. Put a comma and a space between them." },
        measure: { label: "Measure", wide: true, help: "A total counts the dead as 0.", options: Object.entries(measured).map(([name, words]) => [name, capital(words)]) },
      };
    },
    up() {
      return this.measure === "survival" ? linear(1, percent) : null;
    },
  },
  methods: {
    capital,
    exact,
    cell([mean, low, high]) {
      const shown = (value) => (this.measure === "survival" && value !== null ? `${(100 * value).toFixed(1)}%` : amount(value));
      return shown(mean) + (low === null ? "" : ` (${shown(low)} to ${shown(high)})`);
    },
  },
  template: `
    <Study ref="study" view="experiment" action="Run experiment" :choices="choices"
      intro="One run can be luck. An experiment repeats each condition on many landscapes, and compares the strategies on the same ones. Choose what to vary and what to measure, and guess the result first.">
      <template #settings="{ faultIn }">
        <Field :field="fields.vary" :value="choices.vary" @change="lab.choose({ vary: $event, values: '' })" />
        <Field :field="fields.values" :value="choices.values" :fault="faultIn('values')" @change="lab.choose({ values: $event })" />
        <Field :field="fields.measure" :value="measure" @change="lab.choose({ measure: $event })" />
        <Field :field="lab.offer.fields.replicates" :value="choices.replicates" :slider="true" :fault="faultIn('replicates')" @change="lab.choose({ replicates: $event })" />
        <Setting v-for="name in ['map', 'winter', 'dream', 'bite'].filter((each) => each !== choices.vary)" :key="name" :name="name" />
        <p class="note">The seed and all other settings are those of the Watch view. Each strategy has the map to itself, so they do not compete for food.</p>
      </template>
      <template #default="{ result }">
        <h2 class="sentence">{{ result.measures[measure].sentence }}</h2>
        <IntervalChart :title="capital(lab.offer.measured[measure])" :looks="result.looks" :lines="result.measures[measure].lines"
          :labels="result.values.map(exact)" :xTitle="result.label" :up="up" />
        <Key :looks="result.looks" />
        <p class="note">Means over {{ result.replicates }} landscapes. A bar is a 95% confidence interval: the true mean very likely lies within it.
          The sentence compares strategies landscape by landscape, so it can be sure even where bars overlap.</p>
        <div class="scroll" tabindex="0" role="group" aria-label="The numbers">
          <table>
            <thead><tr><th scope="col">{{ result.label }}</th><th v-for="look in result.looks" :key="look.name" scope="col">{{ look.title }}</th></tr></thead>
            <tbody>
              <tr v-for="(value, place) in result.values" :key="place">
                <th scope="row">{{ exact(value) }}</th>
                <td v-for="(line, i) in result.measures[measure].lines" :key="i">{{ cell(line[place]) }}</td>
              </tr>
            </tbody>
          </table>
        </div>
      </template>
    </Study>`,
};
