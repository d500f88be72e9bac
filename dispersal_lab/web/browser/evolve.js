// The Evolve view: generations played on a map, beside each strategy's share of the births.

import { LIFE_CYCLE } from "./address.js";
import { IntervalChart, linear } from "./charts.js";
import { Field, Setting } from "./controls.js";
import { percent } from "./format.js";
import { Key } from "./marker.js";
import { GroundKey, Repaints, paintGround, sprite, stamp } from "./painting.js";
import { Study } from "./study.js";
import { Transport } from "./transport.js";

const TRAITS = [["none", "nothing"], ["dream", "dream"], ["levy_mu", "turning"], ["dream+levy_mu", "both"]];

const BreedersMap = {
  mixins: [Repaints],
  props: ["result", "generation"],
  computed: {
    picture() {
      return [this.result, this.generation];
    },
  },
  methods: {
    paint() {
      const { ground, shape, looks, breeders } = this.result;
      const scene = paintGround(this.$el, ground, shape, this.lab.offer.ground);
      const places = (scene && breeders[this.generation - 1]) || [];
      for (let at = 0; at < places.length; at += 3) {
        stamp(scene.pen, sprite(looks[places[at]], scene.size, "filled"), scene.pixel(places[at + 1], places[at + 2]));
      }
    },
  },
  template: `<canvas class="map" role="img" aria-label="Map of the breeders" :style="{ '--aspect': result.shape[0] / result.shape[1] }" />`,
};

const Generations = {
  components: { BreedersMap, GroundKey, IntervalChart, Key, Transport },
  inject: ["lab"],
  props: ["result", "asked"],
  data: () => ({ generation: 1, up: linear(1, percent) }),
  computed: {
    isOver() {
      return this.generation === this.result.generations;
    },
  },
  watch: {
    isOver(isOver) {
      if (isOver) this.lab.sawTrial(this.asked.settings);
    },
  },
  mounted() {
    this.$refs.transport.play();
  },
  template: `
    <div>
      <h2 class="sentence" aria-live="polite">{{ isOver ? result.sentence : "Which takes over? Play to the last generation to see." }}</h2>
      <Transport ref="transport" :step="generation" :first="1" :known="result.generations" :end="result.generations" :speeds="[1, 2, 5, 10, 30]" unit="Generation" @seek="generation = $event" />
      <div class="generations">
        <figure>
          <figcaption>Breeders on the first landscape</figcaption>
          <BreedersMap :result="result" :generation="generation" />
          <GroundKey :ground="result.ground" />
        </figure>
        <div>
          <IntervalChart title="Share of births" :looks="result.looks" :lines="result.shares" xTitle="Generation" :up="up" :cursor="generation" />
          <Key :looks="result.looks" />
          <IntervalChart v-for="(lines, name) in result.traits" :key="name" :title="name" :looks="result.looks" :lines="lines" xTitle="Generation" :cursor="generation" />
          <p class="note">Means over the landscapes. A band is a 95% confidence interval.</p>
        </div>
      </div>
    </div>`,
};

export const Evolve = {
  components: { Field, Generations, Setting, Study },
  inject: ["lab"],
  data: () => ({ names: LIFE_CYCLE, traits: TRAITS }),
  computed: {
    choices() {
      const { choices } = this.lab;
      return { ...Object.fromEntries(LIFE_CYCLE.map((name) => [name, choices[name]])), replicates: choices.worlds };
    },
  },
  template: `
    <Study ref="study" view="evolve" action="Run generations" :choices="choices"
      intro="Each year’s survivors compete for breeding territories, and the fitter have more young. The strategies start in equal numbers. Which takes over? This goes beyond the paper, which stops after one year.">
      <template #settings="{ faultIn }">
        <Setting v-for="name in ['map', 'winter', 'dream', 'bite']" :key="name" :name="name" />
        <details>
          <summary>Life cycle</summary>
          <Field v-for="name in names" :key="name" :field="lab.offer.fields[name]" :value="choices[name]" :options="name === 'traits' ? traits : null"
            :fault="faultIn(name)" @change="lab.choose({ [name]: $event })" />
          <Field :field="lab.offer.fields.replicates" :value="choices.replicates" :fault="faultIn('replicates')" @change="lab.choose({ worlds: $event })" />
        </details>
        <p class="note">The seed and all other settings are those of the Watch view. The strategies share one map. With a bite above 0 they compete for its food, which is full again each year.</p>
      </template>
      <template #default="{ result, asked }"><Generations :result="result" :asked="asked" /></template>
    </Study>`,
};
