// Pictures of a land: the player's near view through the fog, and the whole of it with a track.

import { KINDS, cellsAround, foodAt, indexOf, stratumAt } from "./life.js";
import { markerPoints } from "./marker.js";
import { moveOfGesture } from "./steering.js";

const SIGHT = 2.5; // cells
const WINDOW = 11; // cells across the near view
const DEEPEST_FADE = 0.55;

// A picture's y runs down, and a cell's middle is at whole numbers.
const point = ([x, y]) => `${x},${-y}`;
const square = ([x, y]) => `M${x - 0.5},${-y - 0.5}h1v1h-1z`;
const distinct = (land, cells) => [...new Map(cells.map((cell) => [indexOf(land, cell), cell])).values()];
const seenFrom = (land, track) => distinct(land, distinct(land, track).flatMap((cell) => cellsAround(land, cell, SIGHT)));

const Ground = {
  inject: ["lab"],
  props: ["land", "cells"],
  computed: {
    patches() {
      const outline = (stratum) => this.cells.filter((cell) => stratumAt(this.land, cell) === Number(stratum)).map(square).join("");
      return Object.entries(KINDS).map(([stratum, kind]) => ({ fill: this.lab.offer.ground[kind], d: outline(stratum) }));
    },
  },
  template: `<g shape-rendering="crispEdges"><path v-for="patch in patches" :key="patch.fill" v-bind="patch" /></g>`,
};

export const NearView = {
  components: { Ground },
  inject: ["lab"],
  props: ["land", "track", "look"],
  data: () => ({ box: [-WINDOW / 2, -WINDOW / 2, WINDOW, WINDOW].join(" ") }),
  computed: {
    here() {
      return this.track.at(-1);
    },
    seen() {
      return seenFrom(this.land, this.track);
    },
    // As for an animat, a cell's food is known only by tasting it.
    tasted() {
      return distinct(this.land, this.track).filter((cell) => point(cell) !== point(this.here));
    },
    snow() {
      return { d: this.seen.map(square).join(""), fill: this.lab.offer.winterColour, opacity: DEEPEST_FADE * (1 - this.land.seasons[this.track.length - 1]) };
    },
    // The edge of the land shows where it has been seen.
    edge() {
      const last = this.land.size - 1;
      const sides = ([x, y]) => [x === 0 && `M-0.5,${-y - 0.5}v1`, x === last && `M${last + 0.5},${-y - 0.5}v1`, y === 0 && `M${x - 0.5},0.5h1`, y === last && `M${x - 0.5},${-last - 0.5}h1`];
      return this.seen.flatMap(sides).filter(Boolean).join("");
    },
  },
  methods: {
    food(cell) {
      return Math.round(foodAt(this.land, cell, this.track.length - 1));
    },
    press(event) {
      this.first = event.isPrimary && event.button === 0 ? event : null;
      if (this.first) this.$el.setPointerCapture(event.pointerId);
    },
    release(event) {
      if (this.first?.pointerId === event.pointerId) this.$emit("move", moveOfGesture(this.first, event, this.$el.getBoundingClientRect(), WINDOW));
      this.first = null;
    },
  },
  template: `
    <div class="near" tabindex="0" role="application" aria-label="The land around you" aria-describedby="steering" @pointerdown="press" @pointerup="release">
      <svg :viewBox="box" aria-hidden="true">
        <g class="ground" :style="{ transform: 'translate(' + -here[0] + 'px,' + here[1] + 'px)' }">
          <Ground :land="land" :cells="seen" />
          <path v-bind="snow" shape-rendering="crispEdges" />
          <path class="cells" :d="snow.d" />
          <path class="edge" :d="edge" />
          <text v-for="cell in tasted" :key="cell.join()" :x="100 * cell[0]" :y="-100 * cell[1]" transform="scale(0.01)">{{ food(cell) }}</text>
        </g>
        <circle r="0.42" :fill="look.colour" stroke="white" stroke-width="0.07" />
        <text fill="white" transform="scale(0.01)">{{ food(here) }}</text>
      </svg>
    </div>`,
};

export const TrackMap = {
  components: { Ground },
  props: ["land", "track", "look", "died"],
  computed: {
    cells() {
      return cellsAround(this.land, this.land.start, 2 * this.land.size);
    },
    line() {
      return this.track.map(point).join(" ");
    },
    ending() {
      const [x, y] = this.track.at(-1);
      return this.died ? `M${x - 0.8},${-y - 0.8}l1.6,1.6m0,-1.6l-1.6,1.6` : `M${markerPoints(this.look.marker, x, -y, 0.8)}Z`;
    },
    label() {
      return `${this.look.title}: a track that ends on ${KINDS[stratumAt(this.land, this.track.at(-1))]} land`;
    },
  },
  template: `
    <svg class="whole" role="img" :aria-label="label" :viewBox="[-0.5, 0.5 - land.size, land.size, land.size].join(' ')">
      <Ground class="lifting" :land="land" :cells="cells" />
      <g v-for="[colour, width] in [['white', 0.6], [look.colour, 0.3]]" :key="width" :stroke="colour" :stroke-width="width" fill="none">
        <polyline :points="line" />
        <circle :cx="land.start[0]" :cy="-land.start[1]" r="1.1" />
        <path :d="ending" :fill="colour" />
      </g>
    </svg>`,
};
