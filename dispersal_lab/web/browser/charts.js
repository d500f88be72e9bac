// SVG charts. They measure their box, so that text keeps its size on any screen.

import { compact } from "./format.js";
import { markerPoints } from "./marker.js";

const MOST_POINTS = 150;

// The smallest round number that is at least `value`: the top of an axis.
function roundTop(value) {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10].map((step) => step * power).find((top) => top >= value);
}

// A scale gives each value its share of the axis, and has ticks of [value, label].
export function linear(most, format = compact, top = roundTop(most)) {
  return { share: (value) => value / top, ticks: [0, top / 2, top].map((value) => [value, format(value)]) };
}

export function logarithmic(least, most) {
  const low = Math.floor(Math.log10(least));
  const span = 2 * Math.max(Math.ceil((Math.log10(most) - low) / 2), 1);
  const ticks = [0, span / 2, span].map((power) => 10 ** (low + power));
  return { share: (value) => Math.max(Math.log10(value) - low, 0) / span, ticks: ticks.map((value) => [value, compact(value)]) };
}

export function categories(labels) {
  return { share: (place) => (place + 0.5) / labels.length, ticks: labels.map((label, place) => [place, label]) };
}

const Axes = {
  props: ["title", "across", "up", "xTitle"],
  data: () => ({ width: 240, height: 140, em: 13 }),
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect: box, target }]) => {
      if (box.width) Object.assign(this, { width: box.width, height: box.height, em: parseFloat(getComputedStyle(target).fontSize) });
    });
    this.observer.observe(this.$refs.box);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  methods: {
    x(value) {
      return 3.4 * this.em + this.across.share(value) * (this.width - 4.8 * this.em);
    },
    y(value) {
      const foot = (this.xTitle ? 3 : 1.6) * this.em;
      return this.height - foot - this.up.share(value) * (this.height - foot - 0.8 * this.em);
    },
  },
  template: `
    <figure class="chart">
      <figcaption>{{ title }}</figcaption>
      <div ref="box" class="plot">
        <svg :width="width" :height="height" role="img" :aria-label="title">
          <g v-for="[value, label] in up.ticks" :key="'y' + value">
            <line class="grid" :x1="3.4 * em" :x2="width - 1.4 * em" :y1="y(value)" :y2="y(value)" />
            <text :x="3 * em" :y="y(value) + em / 3" text-anchor="end">{{ label }}</text>
          </g>
          <text v-for="[value, label] in across.ticks" :key="'x' + value" :x="x(value)" :y="height - (xTitle ? 1.7 : 0.3) * em" text-anchor="middle">{{ label }}</text>
          <text v-if="xTitle" :x="width / 2 + em" :y="height - 0.3 * em" text-anchor="middle">{{ xTitle }}</text>
          <slot :x="x" :y="y" :em="em" />
        </svg>
      </div>
    </figure>`,
};

const path = (points, x, y) => points.map((point) => `${x(point[0]).toFixed(1)},${y(point[1]).toFixed(1)}`).join(" ");

// `lines` is a list of { look, at(step), until, faded }. A value of null ends a line.
export const LineChart = {
  components: { Axes },
  props: ["title", "lines", "steps", "up"],
  computed: {
    thinned() {
      const every = Math.ceil(this.steps / MOST_POINTS);
      return this.lines.map((line) => {
        const points = [];
        for (let step = 0; step < line.until + every; step += every) {
          const at = Math.min(step, line.until);
          if (line.at(at) !== null) points.push([at, line.at(at)]);
        }
        return { ...line, points };
      }).filter((line) => line.points.length);
    },
    scales() {
      const most = Math.max(...this.thinned.flatMap((line) => line.points.map((point) => point[1])), 1);
      return { across: linear(0, compact, this.steps), up: this.up || linear(most) };
    },
  },
  methods: {
    path,
    tip: ({ look, points }, x, y, em) => markerPoints(look.marker, x(points.at(-1)[0]), y(points.at(-1)[1]), em / 3),
  },
  template: `
    <Axes :title="title" v-bind="scales" v-slot="{ x, y, em }">
      <g v-for="(line, i) in thinned" :key="i" :class="{ faded: line.faded }">
        <polyline :points="path(line.points, x, y)" :stroke="line.look.colour" />
        <polygon :points="tip(line, x, y, em)" :fill="line.look.colour" />
      </g>
    </Axes>`,
};

// `dots` is a list of { look, x, y, size, faded }.
export const DotChart = {
  components: { Axes },
  props: ["title", "dots", "xTitle"],
  methods: {
    scale(axis) {
      return linear(1.05 * Math.max(...this.dots.map((dot) => dot[axis]), 1));
    },
    shape: (dot, x, y, em) => markerPoints(dot.look.marker, x(dot.x), y(dot.y), em * (0.3 + 0.4 * dot.size)),
  },
  template: `
    <Axes :title="title" :across="scale('x')" :up="scale('y')" :xTitle="xTitle" v-slot="{ x, y, em }">
      <polygon v-for="(dot, i) in dots" :key="i" :class="{ faded: dot.faded }" :points="shape(dot, x, y, em)" :fill="dot.look.colour" stroke="white" />
    </Axes>`,
};

// `lines` has a list of [mean, low, high] for each of `looks`. With `labels` there is a bar at each;
// without them the places count from 1, and the intervals form a band. Nothing after `cursor` is drawn.
export const IntervalChart = {
  components: { Axes },
  props: ["title", "looks", "lines", "labels", "xTitle", "up", "cursor"],
  computed: {
    scales() {
      const most = Math.max(...this.lines.flat(2), 1);
      const across = this.labels ? categories(this.labels) : linear(0, compact, this.lines[0].length);
      return { across, up: this.up || linear(most) };
    },
    series() {
      return this.looks.map((look, i) => {
        const shift = this.labels ? 0.05 * (i - (this.looks.length - 1) / 2) : 1;
        const points = this.lines[i].slice(0, this.cursor).map(([mean, low, high], place) => [place + shift, mean, low ?? mean, high ?? mean]);
        return { look, points: points.filter((point) => point[1] !== null) };
      });
    },
  },
  methods: {
    path,
    markerPoints,
    band: (points, x, y) => path([...points.map((p) => [p[0], p[2]]), ...points.map((p) => [p[0], p[3]]).reverse()], x, y),
  },
  template: `
    <Axes class="large" :title="title" v-bind="scales" :xTitle="xTitle" v-slot="{ x, y, em }">
      <line v-if="cursor" class="cursor" :x1="x(cursor)" :x2="x(cursor)" :y1="y(0)" :y2="em" />
      <g v-for="{ look, points } in series" :key="look.name" :fill="look.colour">
        <polygon v-if="!labels" :points="band(points, x, y)" opacity="0.15" />
        <polyline :points="path(points, x, y)" :stroke="look.colour" />
        <g v-for="point in labels ? points : points.slice(-1)" :key="point[0]">
          <line v-if="labels" :x1="x(point[0])" :x2="x(point[0])" :y1="y(point[2])" :y2="y(point[3])" :stroke="look.colour" stroke-width="2" />
          <polygon :points="markerPoints(look.marker, x(point[0]), y(point[1]), em / 3.5)" />
        </g>
      </g>
    </Axes>`,
};
