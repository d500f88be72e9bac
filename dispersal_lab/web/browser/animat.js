// The view "Be the animat": live one short year in the fog, step by step.

import { Message } from "./controls.js";
import { seasonInWords } from "./format.js";
import { NearView } from "./land.js";
import { KINDS, isInside, isOver, live, stratumAt } from "./life.js";
import { LONG_REST } from "./likeness.js";
import { recall, remember } from "./memory.js";
import { Outcome, energyText } from "./outcome.js";
import { GroundKey } from "./painting.js";
import { REST, WAYS, moveOfKey } from "./steering.js";

const YOU = { name: "you", title: "You", colour: "#8e1a8e", marker: "p" };
const HELD_KEY_MS = 140; // A held key must not spend the year in a moment.
const HUNGRY_STEPS = 5;

export const Animat = {
  components: { GroundKey, Message, NearView, Outcome },
  inject: ["lab"],
  data: () => ({ land: null, moves: [], error: "", look: YOU, ways: WAYS, longRest: LONG_REST }),
  computed: {
    life() {
      return Object.freeze(live(this.land, this.moves));
    },
    now() {
      return this.life.at(-1);
    },
    step() {
      return this.life.length - 1;
    },
    isPlaying() {
      return !!this.land && !isOver(this.land, this.life);
    },
    season() {
      return seasonInWords(this.step, this.land.steps, this.land.seasons[this.step]);
    },
    // By the square root, so that the little energy of the first steps can be seen to change.
    fullness() {
      const most = Math.max(...this.land.quality);
      const ceiling = this.land.seasons.reduce((total, season) => total + most * season - this.land.stayCost, this.land.initialEnergy);
      return Math.sqrt(this.now.energy / ceiling);
    },
    isHungry() {
      return this.now.energy < HUNGRY_STEPS * this.land.moveCost;
    },
    news() {
      const { cell, cost, food, moved, metEdge } = this.now;
      if (!this.step) return `Moving costs ${this.land.moveCost} energy, and resting ${this.land.stayCost}. The number on a cell is its food.`;
      const did = metEdge ? "The land ends there. You stayed on" : moved ? "You moved to" : "You rested on";
      return `${did} ${KINDS[stratumAt(this.land, cell)]} land: ate\u00a0${food.toFixed(1)}, spent\u00a0${cost}.${this.isHungry ? " You are starving!" : ""}`;
    },
  },
  mounted() {
    const { number, moves } = recall("year", { number: 1, moves: [] });
    addEventListener("keydown", this.onKey);
    this.open(number, moves);
  },
  beforeDestroy() {
    removeEventListener("keydown", this.onKey);
  },
  methods: {
    energyText,
    async open(number, moves = []) {
      try {
        const { about, arrays } = await this.lab.source.ask("land", { number });
        Object.assign(this, { land: Object.freeze({ ...about, ...arrays }), error: "" });
      } catch (error) {
        this.error = error.message;
        return;
      }
      this.keep(moves);
      await this.$nextTick();
      if (!this.$refs.near) return;
      this.$refs.near.$el.focus({ preventScroll: true });
      scrollTo(0, 0);
      this.$refs.pad.scrollIntoView({ block: "nearest" });
    },
    keep(moves) {
      this.moves = Object.freeze(moves);
      remember("year", { number: this.land.number, moves });
    },
    take(...moves) {
      if (this.isPlaying) this.keep([...this.moves, ...moves]);
    },
    restLong() {
      this.take(...Array(LONG_REST).fill(REST));
    },
    onKey(event) {
      const move = moveOfKey(event);
      // A key that is still held as the year ends must not scroll the outcome away.
      this.ownsKey = !!move && (this.isPlaying || (event.repeat && this.ownsKey));
      if (!this.ownsKey) return;
      event.preventDefault();
      if (event.repeat && event.timeStamp - this.lastKeyAt < HELD_KEY_MS) return;
      this.lastKeyAt = event.timeStamp;
      this.take(move);
    },
    // The pad says what lies each way, for those who cannot see the map.
    labelOf({ name, move }) {
      if (move === REST) return name;
      const cell = this.now.cell.map((along, axis) => along + move[axis]);
      return `${name}: ${isInside(this.land, cell) ? KINDS[stratumAt(this.land, cell)] : "the edge"}`;
    },
    turnOf({ move }) {
      return { transform: `rotate(${Math.atan2(...move)}rad)` };
    },
  },
  template: `
    <div class="animat">
      <Message :text="error" />
      <section v-if="isPlaying" class="playing" aria-label="Your year">
        <div class="gauges">
          <h2>Find food, and survive the winter.</h2>
          <p class="aim">You are released in a strange land. End the year with as much energy as you can.</p>
          <p class="reading"><b class="energy">Energy {{ energyText(now.energy) }}</b><span>Land {{ land.number }}</span></p>
          <div class="bar" :class="{ hungry: isHungry }"><i :style="{ width: 100 * fullness + '%' }" /></div>
          <p class="reading"><b>{{ season }}</b><span class="day">Step {{ step }} of {{ land.steps }}</span></p>
          <div class="bar seasons"><i :style="{ left: (100 * step) / land.steps + '%' }" /></div>
        </div>
        <NearView ref="near" :land="land" :track="life.map(({ cell }) => cell)" :look="look" @move="take" />
        <div class="steering">
          <p class="news" role="status">{{ news }}</p>
          <div ref="pad" class="pad" role="group" aria-label="Move or rest" @mousedown.prevent>
            <button v-for="way in ways" :key="way.name" :aria-label="labelOf(way)" @click="take(way.move)">
              <template v-if="way.name === 'Rest'">Rest</template>
              <svg v-else viewBox="-8 -8 16 16" aria-hidden="true" :style="turnOf(way)"><path d="M0,6V-6M-5,-1 0,-6 5,-1" /></svg>
            </button>
            <button class="long-rest" @click="restLong">Rest {{ longRest }} steps</button>
          </div>
          <GroundKey :ground="land.strata" />
          <p id="steering" class="note">Tap or swipe the map to move, and tap yourself to rest. Or use the arrow keys, Q E Z C for corners, and Space to rest.</p>
        </div>
      </section>
      <Outcome v-else-if="land" :land="land" :life="life" :look="look" @again="open(land.number)" @next="open((land.number % land.lands) + 1)" />
      <p v-else-if="!error" role="status">Finding a strange land…</p>
    </div>`,
};

// A line above Watch, for whoever comes by the bare address.
export const Invitation = {
  inject: ["lab"],
  template: `
    <div class="invitation">
      <span><b>New here?</b> Be the animat for two minutes.</span>
      <button class="go" @click="lab.go('animat')">Start</button>
      <button aria-label="Close the invitation" @click="$emit('close')">×</button>
    </div>`,
};
