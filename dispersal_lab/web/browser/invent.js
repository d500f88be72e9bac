// The Invent view's own panel: type a rule, see its score, and enter it on the board.

import { Field } from "./controls.js";
import { ABOUT_SCORES, amount, percent, plusMinus, world } from "./format.js";
import { recall, remember } from "./memory.js";
import { Sentence } from "./sentence.js";

const FOLLOW_MS = 5000;

export const Invent = {
  components: { Field, Sentence },
  inject: ["lab"],
  props: ["visible"],
  data() {
    const first = Object.values(this.lab.offer.language.examples)[0];
    // `draft` is what was written and not yet tried. Nothing but its writer replaces it.
    return { draft: recall("draft"), tried: this.lab.settings.rule || first, card: null, failure: "", name: recall("name", ""), news: "", nameFault: "" };
  },
  computed: {
    text: {
      get() {
        return this.draft ?? this.tried;
      },
      set(text) {
        this.draft = text;
      },
    },
    fault() {
      return this.lab.faultIn("rule") || this.failure;
    },
    // The rule as it was tried, cut where the mistake is.
    marked() {
      const span = this.lab.faultIn("rule") && this.lab.fault.span;
      const letters = [...this.lab.settings.rule];
      return span ? [[0, span[0]], span, [span[1]]].map((ends) => letters.slice(...ends).join("")) : null;
    },
    toScore() {
      return this.visible ? this.lab.accepted.rule : "";
    },
    isCurrent() {
      return !!this.card && this.card.rule === this.text.trim();
    },
    isOtherWorldShown() {
      return Number(this.lab.accepted.bite || 0) !== this.card.bite;
    },
    isRespelt() {
      const [typed, read] = [this.card.rule, this.card.readAs].map((text) => text.replace(/\s/g, ""));
      return typed !== read;
    },
    aboutScores: () => ABOUT_SCORES,
    nameField: () => ({ label: "Your name", wide: true, help: "It is shown to the class. Your best entries are kept." }),
  },
  watch: {
    "lab.settings.rule"(rule) {
      if (rule) this.tried = rule;
    },
    draft(draft) {
      remember("draft", draft || null);
    },
    toScore: "score",
  },
  created() {
    this.lab.$on("suggest", async (rule) => {
      this.text = rule;
      await this.$nextTick();
      this.$refs.tryIt.focus();
    });
  },
  mounted() {
    this.following = setInterval(() => this.visible && !document.hidden && this.followBoard(), FOLLOW_MS);
  },
  beforeDestroy() {
    clearInterval(this.following);
  },
  methods: {
    amount,
    percent,
    plusMinus,
    world,
    async tryIt() {
      this.news = "";
      const { text } = this;
      if (!(await this.lab.change({ rule: text.trim() }))) return;
      if (this.draft === text && text.trim()) Object.assign(this, { draft: null, tried: text.trim() });
      this.$emit("tried");
      this.followBoard();
    },
    playBoardsWorld() {
      this.lab.layout = "apart";
      this.lab.change({ bite: String(this.card.bite), regrowth: this.lab.offer.fields.regrowth.default });
    },
    startFrom(event) {
      this.text = event.target.value;
      event.target.value = "";
      this.$refs.box.focus();
    },
    async score(rule) {
      if (!rule) return;
      if (rule === this.card?.rule) return this.followBoard();
      Object.assign(this, { card: null, failure: "" });
      try {
        const card = await this.lab.source.ask("score", { rule }, () => rule === this.toScore);
        if (card) this.card = Object.freeze({ ...card, rule });
      } catch (error) {
        this.failure = error.message;
      }
    },
    // The teacher may have changed the board's world since the card was made.
    async followBoard() {
      const { card } = this;
      const board = card && (await this.lab.source.ask("board", {}, () => card === this.card).catch(() => null));
      if (!board || board.bite === card.bite) return;
      this.card = null;
      this.score(this.toScore);
    },
    async enter() {
      remember("name", this.name);
      Object.assign(this, { news: "", nameFault: "" });
      try {
        this.news = (await this.lab.source.ask("enter", { name: this.name, rule: this.card.rule })).message;
        this.followBoard();
      } catch (error) {
        this[error.field === "name" ? "nameFault" : "news"] = error.message;
      }
    },
  },
  template: `
    <section class="settings first invent" aria-label="Your rule">
      <Sentence :text="text" @write="text = $event" />
      <label for="rule"><b>Or type it. Do not move when…</b></label>
      <textarea id="rule" ref="box" v-model="text" rows="2" :maxlength="lab.offer.language.longest" :aria-invalid="fault ? 'true' : null" aria-describedby="rule-fault"
        spellcheck="false" autocapitalize="off" autocorrect="off" autocomplete="off" @keydown.enter.prevent="tryIt" />
      <div id="rule-fault">
        <code v-if="marked" class="marked">{{ marked[0] }}<mark>{{ marked[1] || " " }}</mark>{{ marked[2] }}</code>
        <p v-if="fault" class="help fault">{{ fault }}</p>
      </div>
      <div class="buttons">
        <button ref="tryIt" class="go" @click="tryIt">Try it</button>
        <select aria-label="Start from an example" @change="startFrom">
          <option value="">Start from…</option>
          <option v-for="(rule, label) in lab.offer.language.examples" :key="label" :value="rule">{{ label }}</option>
        </select>
      </div>
      <div v-if="card && lab.accepted.rule" class="card" :class="{ outdated: !isCurrent }">
        <p v-if="isRespelt" class="read-as">It is read as <code>{{ card.readAs }}</code></p>
        <p class="refusals" :class="{ doubtful: card.isDoubtful }">{{ card.refusals }} {{ card.doubts.join(" ") }}</p>
        <p role="status">{{ isCurrent ? card.sentence : "This score is for: " + card.rule }}</p>
        <p class="note world">Scored as on the board: in {{ world(card.bite) }}.</p>
        <p v-if="isOtherWorldShown" class="doubtful other-world">The year on the maps is in another world, so it may have another winner. <button @click="playBoardsWorld">Play the board’s world</button></p>
        <table>
          <thead><tr><th scope="col">Strategy</th><th scope="col">Survival</th><th scope="col">Dispersal</th><th scope="col">Fitness</th></tr></thead>
          <tbody>
            <tr v-for="row in card.rows" :key="row.title">
              <th scope="row">{{ row.title }}</th><td>{{ percent(row.survival) }}</td><td>{{ amount(row.dispersal) }}</td><td>{{ row.fitness.toFixed(1) }} <small>{{ plusMinus(row.margin) }}</small></td>
            </tr>
          </tbody>
        </table>
        <Field :field="nameField" :value="name" :fault="nameFault" @change="name = $event" />
        <button :disabled="!isCurrent" @click="enter">Enter it on the board</button> <span role="status">{{ news }}</span>
        <p class="note">On {{ card.landscapes }} fixed landscapes, not the one shown: three maps, in a mild and a harsh winter. Traps and the other settings of Watch do not count.</p>
        <p class="note">{{ aboutScores }} Even a copy of Smart’s rule can differ from Smart by luck, because its animats take other random steps.</p>
      </div>
      <h2>What it can know</h2>
      <dl><div v-for="(meaning, word) in lab.offer.language.percepts" :key="word"><dt><code>{{ word }}</code></dt><dd>{{ meaning }} <span class="note">It is {{ lab.offer.language.ranges[word] }}.</span></dd></div></dl>
      <p class="note">Compare with <code>&lt; &lt;= &gt; &gt;= == !=</code>, and join with <code>and</code>, <code>or</code> and <code>not</code>.
        There is also <code>+ - * / **</code>, <code>A if CONDITION else B</code>, and <code>{{ lab.offer.language.functions.join(" ") }}</code>.
        Your rule also takes part in Experiment and Evolve, and the address holds it.</p>
    </section>`,
};
