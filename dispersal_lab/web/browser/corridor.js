// The corridor challenge: guess, restore cells between two woods, score the design, and see why.

import { Message } from "./controls.js";
import { Easel } from "./easel.js";
import { MapView } from "./map.js";
import { LabMarker } from "./marker.js";
import { recall, remember } from "./memory.js";
import { GroundKey } from "./painting.js";
import { withStroke, written } from "./strokes.js";
import { Transport } from "./transport.js";
import { withTry } from "./tries.js";
import { Year } from "./year.js";

const TOOLS = {
  "Thin brush": { code: "g0", ground: "good", width: 1 },
  "Wide brush": { code: "g1", ground: "good", width: 3 },
  Erase: { code: "b1", ground: "bad", width: 3 },
};
const MOST_UNDONE = 50;

export const Corridor = {
  components: { Easel, GroundKey, LabMarker, MapView, Message, Transport },
  inject: ["lab"],
  data: () => ({
    kept: recall("corridor", { guess: null, paintings: [""], tries: [] }),
    chosen: "Thin brush", year: null, step: 0, loading: false, scoring: false, examples: null, error: "", tools: TOOLS,
  }),
  computed: {
    lesson() {
      return this.lab.offer.corridor;
    },
    painting() {
      return this.kept.paintings.at(-1);
    },
    tool() {
      const tool = TOOLS[this.chosen];
      return { ...tool, kind: "brush", colour: this.lab.offer.ground[tool.ground] };
    },
    rows() {
      return [...this.kept.tries, ...(this.examples ?? [])];
    },
    headline() {
      const score = this.kept.tries.find((each) => each.painting === this.painting);
      return score ? `Your design gets ${Math.round(score.across.at(-1))}% of the animats across.` : "";
    },
    verdict() {
      const { guesses, right } = this.lesson;
      return `You guessed “${guesses[this.kept.guess]}”, which is ${this.kept.guess === right ? "right." : `wrong. The right answer is “${guesses[right]}”.`}`;
    },
  },
  watch: {
    painting: { immediate: true, handler: "load" },
  },
  mounted() {
    this.$refs.bar.focus();
  },
  methods: {
    keep(changes) {
      this.kept = { ...this.kept, ...changes };
      remember("corridor", this.kept);
    },
    async guess(place) {
      this.keep({ guess: place });
      await this.$nextTick();
      this.$refs.tools?.[0].focus();
    },
    paint(painting) {
      this.error = "";
      if (painting !== this.painting) this.keep({ paintings: [...this.kept.paintings.slice(-MOST_UNDONE), painting] });
    },
    add(points) {
      this.paint(withStroke(this.painting, written(this.tool.code, points)));
    },
    undo() {
      if (this.kept.paintings.length > 1) this.keep({ paintings: this.kept.paintings.slice(0, -1) });
    },
    async ask(name, question, wanted) {
      try {
        return await this.lab.source.ask(name, question, wanted);
      } catch (error) {
        this.error = error.message;
      }
    },
    async load(painting) {
      const isWanted = () => painting === this.painting;
      this.loading = true;
      const pack = await this.ask("corridor", { painting }, isWanted);
      if (!isWanted()) return;
      this.loading = false;
      if (pack) Object.assign(this, { year: new Year(pack, {}, this.lab.offer.states), step: 0 });
      else this.undo();
    },
    async score() {
      if (this.scoring) return;
      const { painting } = this;
      Object.assign(this, { scoring: true, error: "" });
      const score = await this.ask("corridor_score", { painting });
      this.scoring = false;
      if (!score) return;
      this.keep({ tries: withTry(this.kept.tries, { ...score, painting }) });
    },
    async explain() {
      this.examples = this.examples ? null : ((await this.ask("corridor_examples", {}))?.examples ?? null);
    },
  },
  template: `
    <div class="corridor">
      <section ref="bar" class="lesson" tabindex="-1" aria-label="Lesson">
        <div>
          <h2>Corridor challenge. {{ lesson.question }}</h2>
          <p v-if="kept.guess === null">Animats start in the west wood. The land between the woods gives little food. Choose your guess first.</p>
          <p v-else>Restore up to {{ lesson.budget }} cells, so that the most animats reach the east wood within a year.</p>
        </div>
        <div class="buttons">
          <template v-if="kept.guess === null">
            <button v-for="(text, place) in lesson.guesses" :key="text" @click="guess(place)">{{ text }}</button>
          </template>
          <button v-else :disabled="!kept.tries.length" :aria-expanded="String(!!examples)" @click="explain">Explain</button>
          <button aria-label="Close lesson" @click="lab.go('learn')">×</button>
        </div>
      </section>
      <Message :text="error" />
      <div v-if="year" class="work" :class="{ guessing: kept.guess === null }">
        <div>
          <div v-if="kept.guess !== null" class="buttons" role="group" aria-label="Tools">
            <button v-for="(_, name) in tools" :key="name" ref="tools" :aria-pressed="String(name === chosen)" @click="chosen = name">{{ name }}</button>
            <button :disabled="kept.paintings.length < 2" @click="undo">Undo</button>
            <button :disabled="!painting" @click="paint('')">Clear</button>
            <b role="status">{{ lesson.budget - year.used }} of {{ lesson.budget }} cells left</b>
          </div>
          <figure>
            <MapView :year="year" :looks="year.looks" :step="step" :trails="true" :followed="null" />
            <Easel v-if="kept.guess !== null" class="map" :style="{ '--aspect': year.shape[0] / year.shape[1] }" :year="year" :tool="tool" :busy="loading" @stroke="add" />
          </figure>
          <GroundKey :ground="year.ground">
            <span v-for="look in year.looks" :key="look.name"><LabMarker :look="look" /> {{ look.title }}</span><span>× died</span>
          </GroundKey>
          <Transport v-if="kept.guess !== null" :step="step" :known="year.last" :end="year.last" unit="Step" :disabled="loading" @seek="step = $event" />
        </div>
        <div v-if="kept.guess !== null" class="scores">
          <button class="go" :disabled="loading" @click="score">Score my design</button>
          <p role="status"><b>{{ scoring ? "Scoring…" : headline }}</b></p>
          <table v-if="rows.length">
            <caption>Animats that reach the east wood, in 100</caption>
            <thead><tr><th scope="col">Design</th><th scope="col">Cells</th><th v-for="look in year.looks" :key="look.name" scope="col">{{ look.title }}</th><th scope="col">All</th></tr></thead>
            <tbody>
              <tr v-for="row in rows" :key="row.name">
                <th scope="row"><button :aria-pressed="String(row.painting === painting)" title="Show it on the map" @click="paint(row.painting)">{{ row.name }}</button></th>
                <td>{{ row.used }}</td>
                <td v-for="(value, i) in row.across" :key="i">{{ Math.round(value) }} <small>±{{ Math.ceil(row.margins[i]) }}</small></td>
              </tr>
            </tbody>
          </table>
          <p class="note">Each score is the mean of {{ lesson.years }} years{{ examples ? " (" + lesson.exampleYears + " for the examples)" : "" }}. The animats take other random steps in each year.
            {{ rows.length ? "± is its 95% margin: a smaller difference may be luck." : "Press Play to watch one year." }}</p>
          <div v-if="examples" class="explanation" role="status">
            <p><b>{{ verdict }}</b></p>
            <p v-for="text in lesson.answer" :key="text">{{ text }}</p>
          </div>
        </div>
      </div>
    </div>`,
};
