// The charts and the scoreboard. `earlier` lists { year, label } for the runs that came before.

import { DotChart, LineChart, linear } from "./charts.js";
import { amount, percent } from "./format.js";
import { LabMarker } from "./marker.js";

const MEASURES = { dispersal: "Dispersal (cells)", energy: "Energy", quality: "Cell quality" };

export const LiveCharts = {
  components: { LineChart },
  props: ["year", "earlier", "step", "kind"],
  computed: {
    steps() {
      return Math.max(this.year.steps, ...this.earlier.map(({ year }) => year.steps));
    },
    charts() {
      const of = (year, measure, faded) =>
        year.looks.map((look, i) => ({ look, faded, until: faded ? year.last : this.step, at: (step) => year.value(i, measure, this.kind, step) }));
      const lines = (measure) => [...this.earlier.flatMap(({ year }) => of(year, measure, true)), ...of(this.year, measure, false)];
      return [
        { title: "Survival", lines: lines("survival"), up: linear(1, percent) },
        ...Object.entries(MEASURES).map(([name, title]) => ({ title, lines: lines(name) })),
      ];
    },
  },
  template: `
    <div class="charts">
      <LineChart v-for="chart in charts" :key="chart.title" v-bind="chart" :steps="steps" />
    </div>`,
};

export const Scoreboard = {
  components: { DotChart, LabMarker },
  props: ["year", "earlier", "step", "kind"],
  computed: {
    boards() {
      // A run in which all died is over, though an earlier one went on.
      const step = this.year.complete && this.step === this.year.last ? this.year.steps : this.step;
      return [{ year: this.year }, ...this.earlier].map(({ year, label }) => ({ label, scores: this.scores(year, step, !!label) }));
    },
    dots() {
      return this.boards.flatMap((board) => board.scores).filter((score) => score.survivors).map((score) => score.dot).reverse();
    },
    headings: () => ["Strategy", "Alive", ...Object.values(MEASURES), "Fitness"],
  },
  methods: {
    scores(year, step, faded) {
      const columns = [...Object.keys(MEASURES), "fitness"].map((name) => year.looks.map((_, i) => year.value(i, name, this.kind, step)));
      return year.looks.map((look, i) => ({
        look,
        survivors: year.value(i, "survivors", "sum", step),
        cells: columns.map((values) => ({ text: amount(values[i]), best: values[i] > 0 && values[i] === Math.max(...values) })),
        dot: { look, faded, x: columns[0][i], y: columns[3][i], size: year.value(i, "survival", "sum", step) },
      }));
    },
  },
  template: `
    <div class="scoreboard">
      <div>
        <table>
          <thead><tr><th v-for="heading in headings" :key="heading" scope="col">{{ heading }}</th></tr></thead>
          <tbody v-for="(board, b) in boards" :key="b" :class="{ earlier: board.label }">
            <tr v-if="board.label"><th colspan="6" scope="rowgroup">Earlier: {{ board.label }}</th></tr>
            <tr v-for="score in board.scores" :key="score.look.name">
              <th scope="row"><LabMarker :look="score.look" /> {{ score.look.title }}</th>
              <td>{{ score.survivors }}</td>
              <td v-for="(cell, i) in score.cells" :key="i" :class="{ best: cell.best }">{{ cell.text }}</td>
            </tr>
          </tbody>
        </table>
        <p class="note">Each animat’s fitness is its own energy times its own cell’s quality. Animats with more energy are often on the better cells, so
          multiplying those two columns does not give this one.</p>
      </div>
      <DotChart title="Fitness (bigger marker: more are alive)" xTitle="Dispersal (cells)" :dots="dots" />
    </div>`,
};
