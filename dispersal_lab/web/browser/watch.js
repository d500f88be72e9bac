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
      return this.yearKey === this.lab.runKey && this.fitsLayout;
    },
    fitsLayout() {
      return !this.year?.hasRivals || this.year.isShared === this.lab.asksToShare;
    },
    earlier() {
      const labelled = this.played.map((year) => ({ year, label: this.difference(year) }));
      const distinct = labelled.filter(({ label }, i) => label && labelled.findIndex((other) => other.label === label) === i);
      return distinct.slice(0, MOST_EARLIER);
    },
    // Play must never run other settings than those shown.
    isBlocked() {
      return this.loading || !this.isCurrent || !!this.lab.fault || this.lab.mustGuess;
    },
  },
  watch: {
    // A run that is on its way is checked when it arrives.
    "lab.asksToShare"() {
      if (!this.fitsLayout && !this.loading && !this.lab.fault) this.restart();
    },
    view() {
      this.$refs.player?.pause();
      this.placing = false;
    },
  },
  methods: {
    async restart() {
      const { settings, runKey, asksToShare } = this.lab;
      this.notice = "";
      this.rewind();
      const hasArrived = await this.load(settings, asksToShare, (error) => (this.lab.fault = { message: error.message, field: error.field, span: error.span }));
      if (hasArrived) this.yearKey = runKey;
      return hasArrived && !this.fitsLayout ? this.restart() : hasArrived;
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
    difference({ settings, hasRivals, isShared }) {
      const { offer: { fields }, lesson } = this.lab;
      const changed = Object.keys(settings).filter((name) => settings[name] !== this.year.settings[name]);
      const sharedOtherwise = hasRivals && (!this.year.hasRivals || isShared !== this.year.isShared);
      if (!changed.length && !sharedOtherwise) return "";
      const trial = lesson && this.lab.trialOf(settings, isShared);
      const words = changed.map((name) => `${(fields[name]?.label ?? name).toLowerCase()} ${settings[name] || "none"}`);
      const named = trial || words.slice(0, MOST_NAMED).join(", ") + (words.length > MOST_NAMED ? " and more" : "");
      return [named, sharedOtherwise && (isShared ? "together on one map" : "each alone")].filter(Boolean).join(", ");
    },
    place([x, y]) {
      const [width, height] = this.year.shape;
      this.notice = this.year.ground[(height - 1 - y) * width + x] ? "" : "That cell is a barrier. Click another.";
      if (!this.notice) this.lab.change({ sites: [this.year.settings.sites, `${x},${y}`].filter(Boolean).join(";") });
    },
    async save() {
      const { settings, token, isShared } = this.year;
      try {
        download("series.csv", (await this.lab.source.ask("series", { settings, token, together: isShared, step: this.$refs.player.step })).text);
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
          @played="notePlayed" @finished="lab.sawTrial(year.settings, year.isShared)" @place="place" @forget="played = []" />
      </div>
    </div>`,
};
