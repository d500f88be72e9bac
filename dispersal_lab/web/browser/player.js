// Plays a year. It needs the server only for the story of an animat that is followed.

import { Message } from "./controls.js";
import { Easel } from "./easel.js";
import { Followed } from "./followed.js";
import { seasonInWords } from "./format.js";
import { MapView } from "./map.js";
import { LabMarker } from "./marker.js";
import { GroundKey, LINE_COLOURS } from "./painting.js";
import { LiveCharts, Scoreboard } from "./panels.js";
import { GrazingKey } from "./pasture.js";
import { Transport } from "./transport.js";

const PANELS = { charts: "Charts", follow: "Follow an animat", scores: "Scoreboard" };

export const Player = {
  components: { Easel, Followed, GrazingKey, GroundKey, LabMarker, LiveCharts, MapView, Message, Scoreboard, Transport },
  inject: ["lab"],
  // `arrived` is { last, complete }: a year on Mesa grows, unseen by Vue. With a `tool`, the map can be painted.
  props: { year: Object, arrived: Object, earlier: { default: () => [] }, disabled: Boolean, placing: Boolean, tool: Object, busy: Boolean, opensAtEnd: Boolean },
  data: () => ({ step: 0, keepsToEnd: false, trails: true, panel: "charts", kind: "mean", followed: null, story: null, error: "", panels: PANELS }),
  computed: {
    end() {
      return this.arrived.complete ? this.arrived.last : this.year.steps;
    },
    isOver() {
      return this.arrived.complete && this.step === this.end;
    },
    // Rivals are drawn as they were run. They share a map only if asked to, so a link is one run on any screen.
    together() {
      return this.year.hasRivals ? this.year.isShared : this.lab.together;
    },
    sharing() {
      if (!this.year.hasRivals) return "";
      if (!this.together) return "Each strategy is alone on its own copy of the map.";
      return `The strategies share one map, and ${this.year.bite ? "compete for its food" : "count in each other’s crowd"}.`;
    },
    // To paint on, one large map shows all, even strategies that were run apart.
    isOneMap() {
      return this.together || !!this.tool;
    },
    lines() {
      return Object.entries(LINE_COLOURS).filter(([name]) => this.year[`${name}s`].length);
    },
    groups() {
      return this.isOneMap ? [this.year.looks] : this.year.looks.map((look) => [look]);
    },
    dreamer() {
      return this.year.looks.find((_, i) => this.year.dreaming[i]);
    },
    season() {
      if (!this.year.hasSeasons) return "No seasons";
      return seasonInWords(this.step, this.year.seasonLength, this.year.seasons[this.step]);
    },
  },
  watch: {
    year() {
      const { panel } = this;
      this.rewind();
      if (this.opensAtEnd) Object.assign(this, { keepsToEnd: true, panel: panel === "follow" ? "charts" : panel });
    },
    arrived({ last }) {
      if (this.keepsToEnd) this.step = last;
    },
    isOver(isOver) {
      if (isOver && this.panel === "charts" && !this.keepsToEnd) this.panel = this.lab.lesson?.evidence ?? "scores";
      if (isOver) this.$emit("finished");
    },
    step(step) {
      if (step) this.$emit("played");
      if (this.story && step > this.story.about.last && !this.year.isDead(this.followed, this.story.about.last)) this.fetchStory();
    },
  },
  methods: {
    rewind() {
      this.pause();
      Object.assign(this, { step: 0, keepsToEnd: false, followed: null, story: null, panel: "charts", error: "" });
    },
    seek(step) {
      Object.assign(this, { step, keepsToEnd: false });
    },
    play() {
      this.$refs.transport.play();
    },
    pause() {
      this.$refs.transport.pause();
    },
    alive(look) {
      return this.year.value(this.year.looks.indexOf(look), "survivors", "sum", this.step);
    },
    pick({ cell, nearest }) {
      if (this.placing) this.$emit("place", cell);
      else this.follow(nearest);
    },
    follow(index) {
      Object.assign(this, { followed: index, story: null, error: "", panel: index === null ? "charts" : "follow" });
      this.asking = null;
      if (index !== null) this.fetchStory();
    },
    async fetchStory() {
      if (this.asking) return;
      const { year, followed } = this;
      const asking = (this.asking = { settings: year.settings, together: year.isShared, token: year.token, animat: followed });
      try {
        const story = await this.lab.source.ask("story", asking, () => asking === this.asking && year === this.year);
        if (story) this.story = Object.freeze(story);
      } catch (error) {
        this.error = error.message;
      }
      if (asking === this.asking) this.asking = null;
    },
    // For the keyboard: the next living animat of a strategy.
    followNext(place) {
      const { animats, followable } = this.year;
      const next = this.followed === null ? 0 : (this.followed % animats) + 1;
      const order = Array.from({ length: followable }, (_, i) => place * animats + ((next + i) % followable));
      this.follow(order.find((i) => !this.year.isDead(i, this.step)) ?? order[0]);
    },
  },
  template: `
    <div class="player" :class="{ disabled, comparing: earlier.length }">
      <Transport ref="transport" :step="step" :known="arrived.last" :end="end" unit="Step" :disabled="disabled" @seek="seek">
        <span class="season">{{ season }}</span>
        <slot name="switch" />
      </Transport>
      <slot name="tools" />
      <div class="stage" :class="{ together: isOneMap, placing, painting: tool }">
        <div>
          <div class="maps" :style="{ '--columns': Math.min(groups.length, 4) }">
            <figure v-for="group in groups" :key="group[0].name">
              <figcaption>
                <span v-for="look in group" :key="look.name"><LabMarker :look="look" /> <b>{{ look.title }}</b> {{ alive(look) }} alive</span>
              </figcaption>
              <MapView :year="year" :looks="group" :step="step" :trails="trails" :followed="followed" @pick="pick" />
              <Easel v-if="tool" class="map" :style="{ '--aspect': year.shape[0] / year.shape[1] }" :year="year" :tool="tool" :busy="busy" @stroke="$emit('stroke', $event)" />
            </figure>
          </div>
          <GroundKey :ground="year.ground">
            <GrazingKey v-if="year.bite" />
            <span v-for="[name, colour] in lines" :key="name"><i class="line" :style="{ background: colour }" /> {{ name }}</span>
            <span>× died</span>
            <span v-if="dreamer"><LabMarker :look="dreamer" /> searching <LabMarker :look="dreamer" :hollow="true" /> settled</span>
            <label><input v-model="trails" type="checkbox"> Trails</label>
            <label v-if="!tool || year.hasRivals"><input type="checkbox" :checked="year.hasRivals ? lab.asksToShare : together" @change="lab.layout = $event.target.checked ? 'together' : 'apart'"> Together on one map</label>
            <b v-if="sharing" class="sharing" role="status">{{ sharing }}</b>
          </GroundKey>
        </div>
        <div class="panel">
          <div class="switches">
            <button v-for="(label, name) in panels" :key="name" :aria-pressed="String(panel === name)" @click="panel = name">{{ label }}</button>
            <span v-if="isOver" class="ending" role="status">{{ year.looks.some(alive) ? "The run is over." : "All have died." }}</span>
            <select v-if="panel !== 'follow'" v-model="kind" aria-label="Measure">
              <option value="mean">Survivors’ mean</option><option value="sum">Population total</option>
            </select>
            <span v-else class="buttons">
              <button v-for="(look, place) in year.looks" :key="look.name" @click="followNext(place)">Next {{ look.title }}</button>
              <button :disabled="followed === null" @click="follow(null)">Stop following</button>
            </span>
          </div>
          <Message :text="error" />
          <LiveCharts v-if="panel === 'charts'" :year="year" :earlier="earlier" :step="step" :kind="kind" />
          <Scoreboard v-else-if="panel === 'scores'" :year="year" :earlier="earlier" :step="step" :kind="kind" />
          <Followed v-else-if="story" :year="year" :step="step" :index="followed" :story="story" />
          <p v-else class="note">Click an animat on a map to see its path, and why it moves or stays.</p>
          <p v-if="panel === 'follow' && year.followable < year.animats" class="note">This handout can follow {{ year.followable }} animats of each strategy. A click picks the nearest of them.</p>
          <p v-if="earlier.length && panel !== 'follow'" class="note faded-key">Faded colours show {{ earlier.length > 1 ? "earlier runs" : "an earlier run" }}: “{{ earlier.map((run) => run.label).join("” and “") }}”.
            <button @click="$emit('forget')">Clear earlier runs</button></p>
        </div>
      </div>
    </div>`,
};
