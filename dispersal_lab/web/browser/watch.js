// The Watch view: the run of the present settings, beside those that came before it.

import { Message } from "./controls.js";
import { download } from "./format.js";
import { Invent } from "./invent.js";
import { Loads } from "./loading.js";
import { wait } from "./network.js";
import { Palette } from "./palette.js";
import { Player } from "./player.js";
import { reveal } from "./reveal.js";
import { Sidebar } from "./sidebar.js";
import { inWords } from "./strokes.js";

const MOST_EARLIER = 2;
const MOST_NAMED = 3;
const DRAG_PAUSE_MS = 150; // between the runs of a slider, which leaves the server to others

export const Watch = {
  components: { Invent, Message, Palette, Player, Sidebar },
  mixins: [Loads],
  props: ["view"],
  data: () => ({ played: [], placing: false, notice: "", yearKey: "", painting: false, tool: null, isLive: false }),
  computed: {
    isCurrent() {
      return this.yearKey === this.lab.runKey && this.fitsLayout;
    },
    fitsLayout() {
      return !this.year?.hasRivals || this.year.isShared === this.lab.asksToShare;
    },
    canPaint() {
      return !this.lab.offer.menu && !this.lab.lesson && this.view === "watch";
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
      this.placing = this.painting = false;
    },
  },
  methods: {
    async restart() {
      const { settings, runKey, asksToShare } = this.lab;
      Object.assign(this, { notice: "", isLive: !!this.isTouching });
      if (!this.isLive) this.rewind();
      const hasArrived = await this.load(settings, asksToShare, (error) => (this.lab.fault = { message: error.message, field: error.field, span: error.span }), this.isLive);
      if (hasArrived) this.yearKey = runKey;
      return hasArrived && !this.fitsLayout ? this.restart() : hasArrived;
    },
    // A stroke or a slider shows the end of the year at once, beside the run from before it.
    rerun(changes) {
      if (this.isCurrent && !this.drag?.hasRun) this.remember([this.year], this.played);
      this.isTouching = true;
      const isAccepted = this.lab.change(changes);
      this.isTouching = false;
      return isAccepted;
    },
    async paint(changes) {
      const wasSound = !this.lab.fault;
      if (await this.rerun(changes)) return this.notePlayed();
      const { fault, settings } = this.lab;
      const isLatest = Object.entries(changes).every(([name, value]) => settings[name] === value);
      if (wasSound && fault && isLatest) this.$refs.palette?.refuse(fault.message);
    },
    // One run is asked for at a time, with the slider's latest value.
    async slide(changes) {
      if (this.lab.mustGuess) return this.lab.change(changes);
      if (this.drag) return Object.assign(this.drag, { changes: { ...this.drag.changes, ...changes }, isOver: false });
      const drag = (this.drag = { changes, isOver: false, hasRun: false });
      while (drag.changes) {
        const running = this.rerun(drag.changes);
        Object.assign(drag, { changes: null, hasRun: true });
        await running;
        do await wait(DRAG_PAUSE_MS);
        while (!drag.changes && !drag.isOver);
      }
      this.drag = null;
      if (this.isCurrent) this.notePlayed();
    },
    endDrag() {
      if (this.drag) this.drag.isOver = true;
    },
    togglePainting() {
      Object.assign(this, { painting: !this.painting, placing: false });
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
      if (this.drag || this.played[0] === this.year) return;
      const all = [this.year, ...this.played];
      this.remember(all.slice(0, MOST_EARLIER + 1), all);
    },
    // However many strokes follow, the latest run on unpainted land stays as the comparison.
    remember(years, older) {
      const unpainted = [...years, ...older].find((year) => !year.settings.painting);
      this.played = !unpainted || years.includes(unpainted) ? years : [...years.slice(0, MOST_EARLIER), unpainted];
    },
    difference({ settings, hasRivals, isShared }) {
      const { offer: { fields }, lesson } = this.lab;
      const changed = Object.keys(settings).filter((name) => settings[name] !== this.year.settings[name]);
      const sharedOtherwise = hasRivals && (!this.year.hasRivals || isShared !== this.year.isShared);
      if (!changed.length && !sharedOtherwise) return "";
      const trial = lesson && this.lab.trialOf(settings, isShared);
      const words = changed.map((name) => {
        const label = (fields[name]?.label ?? name).toLowerCase();
        if (!settings[name]) return name === "rule" ? "without your rule" : `no ${label}`;
        return name === "painting" ? `${label} of ${inWords(settings.painting)}` : `${label} ${settings[name]}`;
      });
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
      <Sidebar v-show="view !== 'invent'" :placing="placing" :command="isCurrent && !lab.fault ? year.command : ''" @placing="placing = $event; painting = false" @download="save"
        @slide="slide" @slid="endDrag" @pointerup.native="endDrag" @focusout.native="endDrag" />
      <div ref="work" class="work">
        <Message :text="notice" />
        <Player v-if="year" ref="player" :class="{ superseded: !isCurrent, live: isLive }" :year="year" :arrived="arrived" :earlier="earlier" :disabled="isBlocked" :placing="placing"
          :tool="painting && canPaint ? tool : null" :busy="loading" :opensAtEnd="isLive" @stroke="$refs.palette.add($event)"
          @played="notePlayed" @finished="lab.sawTrial(year.settings, year.isShared)" @place="place" @forget="played = []">
          <template #switch><button v-if="canPaint" :aria-pressed="String(painting)" @click="togglePainting">Paint the land</button></template>
          <template #tools><Palette v-if="painting && canPaint" ref="palette" :year="year" @tool="tool = $event" @change="paint" /></template>
        </Player>
      </div>
    </div>`,
};
