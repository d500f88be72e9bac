// The Watch view: the run of the present settings, beside those that came before it.

import { Message } from "./controls.js";
import { download } from "./format.js";
import { Invent } from "./invent.js";
import { Loads } from "./loading.js";
import { Player } from "./player.js";
import { reveal } from "./reveal.js";
import { Sidebar } from "./sidebar.js";

const MOST_EARLIER = 2;
const MOST_NAMED = 3;

export const Watch = {
  components: { Invent, Message, Player, Sidebar },
  mixins: [Loads],
  props: ["view"],
  data: () => ({ played: [], placing: false, notice: "", yearKey: "" }),
  computed: {
    isCurrent() {
      return this.yearKey === this.lab.runKey;
    },
    earlier() {
      const labelled = this.played.map((year) => ({ year, label: this.difference(year.settings) }));
      const distinct = labelled.filter(({ label }, i) => label && labelled.findIndex((other) => other.label === label) === i);
      return distinct.slice(0, MOST_EARLIER);
    },
    // Play must never run other settings than those shown.
    isBlocked() {
      return this.loading || !this.isCurrent || !!this.lab.fault || this.lab.mustGuess;
    },
  },
  watch: {
    view() {
      this.$refs.player?.pause();
      this.placing = false;
    },
  },
  methods: {
    async restart() {
      const { settings, runKey } = this.lab;
      this.notice = "";
      this.rewind();
      const hasArrived = await this.load(settings, (error) => (this.lab.fault = { message: error.message, field: error.field, span: error.span }));
      if (hasArrived) this.yearKey = runKey;
      return hasArrived;
    },
    rewind() {
      this.$refs.player?.rewind();
    },
    async begin() {
      this.rewind();
      await this.$nextTick();
      this.$refs.player.play();
      reveal(this.$refs.work);
    },
    afresh() {
      Object.assign(this, { played: [], placing: false });
      this.rewind();
    },
    notePlayed() {
      if (this.played[0] !== this.year) this.played = [this.year, ...this.played].slice(0, MOST_EARLIER + 1);
    },
    difference(settings) {
      const { offer: { fields }, lesson } = this.lab;
      const changed = Object.keys(settings).filter((name) => settings[name] !== this.year.settings[name]);
      if (!changed.length) return "";
      const trial = lesson && this.lab.trialOf(settings);
      const words = changed.map((name) => `${(fields[name]?.label ?? name).toLowerCase()} ${settings[name] || "none"}`);
      return trial || words.slice(0, MOST_NAMED).join(", ") + (words.length > MOST_NAMED ? " and more" : "");
    },
    place([x, y]) {
      const [width, height] = this.year.shape;
      this.notice = this.year.ground[(height - 1 - y) * width + x] ? "" : "That cell is a barrier. Click another.";
      if (!this.notice) this.lab.change({ sites: [this.year.settings.sites, `${x},${y}`].filter(Boolean).join(";") });
    },
    async save() {
      const { settings, token } = this.year;
      try {
        download("series.csv", (await this.lab.source.ask("series", { settings, token, step: this.$refs.player.step })).text);
      } catch (error) {
        this.notice = error.message;
      }
    },
  },
  template: `
    <div class="view" :class="{ inventing: view === 'invent' }">
      <Invent v-if="!lab.offer.menu" v-show="view === 'invent'" :visible="view === 'invent'" @tried="begin" />
      <Sidebar v-show="view !== 'invent'" :placing="placing" :command="isCurrent && !lab.fault ? year.command : ''" @placing="placing = $event" @download="save" />
      <div ref="work" class="work">
        <Message :text="notice" />
        <Player v-if="year" ref="player" :class="{ superseded: !isCurrent }" :year="year" :arrived="arrived" :earlier="earlier" :disabled="isBlocked" :placing="placing"
          @played="notePlayed" @finished="lab.sawTrial(year.settings)" @place="place" @forget="played = []" />
      </div>
    </div>`,
};
