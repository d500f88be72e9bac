// One step of a year, on a canvas.

import { LINE_COLOURS, Repaints, SITE_COLOUR, paintGround, sprite, stamp } from "./painting.js";
import { Pasture } from "./pasture.js";
import { PLACE } from "./year.js";

const TRAIL_STEPS = 14;
const DEEPEST_FADE = 0.62;

export const MapView = {
  mixins: [Repaints],
  props: ["year", "looks", "step", "trails", "followed"],
  computed: {
    picture() {
      return [this.year, this.looks, this.step, this.trails, this.followed];
    },
    pasture() {
      const { year, looks } = this;
      const first = year.looks.indexOf(looks[0]) * year.animats;
      return year.bite ? new Pasture(year, first, first + looks.length * year.animats) : null;
    },
    label() {
      return `Map of ${this.looks.map((look) => look.title).join(", ")} animats`;
    },
  },
  methods: {
    // The animats of a strategy are a stretch of each step's array.
    indices(look, count = this.year.animats) {
      const first = this.year.looks.indexOf(look) * this.year.animats;
      return Array.from({ length: count }, (_, i) => first + i);
    },
    paint() {
      const { year, $el: canvas, lab: { offer } } = this;
      const scene = paintGround(canvas, year.ground, year.shape, offer.ground);
      if (!scene) return;
      Object.assign(scene.pen, { globalAlpha: DEEPEST_FADE * (1 - year.seasons[this.step]), fillStyle: offer.winterColour });
      scene.pen.fillRect(0, 0, canvas.width, canvas.height);
      scene.pen.globalAlpha = 1;
      if (this.pasture) scene.pen.drawImage(this.pasture.veilAt(this.step), 0, 0, canvas.width, canvas.height);
      scene.at = (step, index) => scene.pixel(year.places[step][PLACE * index], year.places[step][PLACE * index + 1]);
      for (const look of this.looks) this.paintAnimats(scene, look, ["cross"]);
      for (const look of this.trails ? this.looks : []) this.paintTrails(scene, look);
      this.paintLines(scene, year.roads, LINE_COLOURS.road);
      this.paintLines(scene, year.fences, LINE_COLOURS.fence);
      for (const look of this.looks) this.paintAnimats(scene, look, ["filled", "hollow"]);
      for (const [x, y] of year.sites) this.ring(scene, scene.pixel(x, y), SITE_COLOUR);
      if (this.looks.some((look) => this.indices(look).includes(this.followed))) this.paintFollowed(scene);
    },
    // Their points are corners of cells.
    paintLines({ pen, pixel, size }, lines, colour) {
      const path = new Path2D(lines.map((points) => `M${points.map(([x, y]) => pixel(x - 0.5, y - 0.5))}`).join(""));
      for (const [strokeStyle, share] of [["white", 1.1], [colour, 0.65]]) {
        Object.assign(pen, { strokeStyle, lineWidth: share * size, lineJoin: "round", globalAlpha: 1 }).stroke(path);
      }
    },
    paintTrails({ pen, at }, look) {
      const trails = new Path2D();
      for (const index of this.indices(look)) {
        if (this.year.isDead(index, this.step)) continue;
        trails.moveTo(...at(this.step, index));
        for (let step = this.step - 1; step >= Math.max(0, this.step - TRAIL_STEPS); step--) trails.lineTo(...at(step, index));
      }
      // Hairlines are drawn many times faster than wider strokes.
      Object.assign(pen, { strokeStyle: look.colour, lineWidth: 1, globalAlpha: 0.75 }).stroke(trails);
    },
    paintAnimats({ pen, at, size }, look, forms) {
      const images = Object.fromEntries(forms.map((form) => [form, sprite(look, size, form)]));
      const { dead, settled } = this.year.states;
      pen.globalAlpha = 1;
      for (const index of this.indices(look)) {
        const state = this.year.stateOf(index, this.step);
        const image = images[state === dead ? "cross" : state >= settled ? "hollow" : "filled"];
        if (image) stamp(pen, image, at(this.step, index));
      }
    },
    paintFollowed(scene) {
      const path = new Path2D();
      for (let step = 0; step <= this.step; step++) path.lineTo(...scene.at(step, this.followed));
      this.outlined(scene, path, "#ffe600");
      this.ring(scene, scene.at(this.step, this.followed), "#ffe600");
    },
    ring(scene, [x, y], colour) {
      const path = new Path2D();
      path.arc(x, y, 3 * scene.size, 0, 2 * Math.PI);
      this.outlined(scene, path, colour);
    },
    outlined({ pen, size }, path, colour) {
      for (const [strokeStyle, share] of [["#000", 0.8], [colour, 0.45]]) {
        Object.assign(pen, { strokeStyle, lineWidth: share * size, lineJoin: "bevel" }).stroke(path);
      }
    },
    pick(event) {
      const { year } = this;
      const box = this.$el.getBoundingClientRect();
      const shares = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
      const [x, y] = shares.map((share, axis) => Math.min(Math.max(share * year.shape[axis] - 0.5, 0), year.shape[axis] - 1));
      const now = year.places[this.step];
      // The living win over a cross that is only a little nearer.
      const distance = (i) => Math.hypot(now[PLACE * i] - x, now[PLACE * i + 1] - y) + 2 * year.isDead(i, this.step);
      const nearest = this.looks.flatMap((look) => this.indices(look, year.followable)).reduce((a, b) => (distance(b) < distance(a) ? b : a));
      this.$emit("pick", { cell: [Math.round(x), Math.round(y)], nearest });
    },
  },
  template: `<canvas class="map" role="img" :aria-label="label" :style="{ '--aspect': year.shape[0] / year.shape[1] }" @click="pick" />`,
};
