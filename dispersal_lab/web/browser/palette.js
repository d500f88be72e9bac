// The tools for painting the watched land. It keeps the tool in hand, and what can be undone.

import { Message } from "./controls.js";
import { capital, download } from "./format.js";
import { LINE_COLOURS, SITE_COLOUR } from "./painting.js";
import { reveal } from "./reveal.js";
import { withStroke, withoutGaps, withoutLast, written } from "./strokes.js";

const BRUSHES = { good: "g", medium: "m", bad: "b", barrier: "x" };
const RADII = { Thin: 0, Wide: 2, Huge: 5 };

export const Palette = {
  components: { Message },
  inject: ["lab"],
  props: ["year"],
  data: () => ({ chosen: "good", radius: RADII.Wide, radii: RADII, done: [], notice: "" }),
  computed: {
    tools() {
      const { radius, lab: { offer, accepted } } = this;
      const brush = ([name, letter]) => ({ name, kind: "brush", code: letter + radius, colour: offer.ground[name], width: 2 * radius + 1 });
      const line = ([name, colour]) => ({ name, kind: "line", code: name[0], colour, width: this.year.shape[0] / 120 });
      const release = { name: "release point", kind: "point", colour: SITE_COLOUR, width: 2 * (Number(accepted.release_radius) || 0) + 1 };
      return [...Object.entries(BRUSHES).map(brush), ...Object.entries(LINE_COLOURS).map(line), release];
    },
    tool() {
      return this.tools.find((tool) => tool.name === this.chosen);
    },
    now() {
      const { painting, sites } = this.lab.settings;
      return { painting, sites };
    },
    // A painting that came in a link has no history here, but its strokes are in order.
    undone() {
      const last = this.done.at(-1);
      if (last && JSON.stringify(last.after) === JSON.stringify(this.now)) return last.before;
      return this.now.painting ? { painting: withoutLast(this.now.painting) } : null;
    },
    hint() {
      const { kind, name } = this.tool;
      if (kind === "point") return "Press the map where the animats should start.";
      if (name === "road") return `Drag to draw. Each crossing kills with the chance ${this.lab.accepted.crossing_risk}.`;
      return kind === "line" ? "Drag to draw. No animat can cross a fence." : "Drag on the map. The same year is then run again.";
    },
  },
  watch: {
    tool: {
      immediate: true,
      handler(tool) {
        this.$emit("tool", tool);
      },
    },
  },
  mounted() {
    addEventListener("keydown", this.shortcut);
    reveal(this.$el);
  },
  beforeDestroy() {
    removeEventListener("keydown", this.shortcut);
  },
  methods: {
    capital,
    add(points) {
      const { tool, year: { ground, shape } } = this;
      const path = tool.kind === "line" ? withoutGaps(points, shape) : points;
      if (tool.kind !== "point") return this.change({ painting: withStroke(this.now.painting, written(tool.code, path)) });
      const [x, y] = points[0];
      if (ground[(shape[1] - 1 - y) * shape[0] + x]) return this.change({ sites: `${x},${y}` });
      this.notice = "That cell is a barrier. Choose another.";
    },
    change(changes) {
      this.done.push({ before: this.now, after: { ...this.now, ...changes } });
      this.send(changes);
    },
    undo() {
      const changes = this.undone;
      if (!changes) return;
      if (changes === this.done.at(-1)?.before) this.done.pop();
      this.send(changes);
    },
    send(changes) {
      this.notice = "";
      this.$emit("change", changes);
    },
    // The server has refused the last change, so it is taken back.
    refuse(message) {
      this.undo();
      this.notice = message;
    },
    shortcut(event) {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "z" || event.target.type === "text" || !this.$el.offsetParent) return;
      event.preventDefault();
      this.undo();
    },
    async save() {
      try {
        const { zip } = await this.lab.source.ask("painting", { settings: this.year.settings, together: this.year.isShared });
        download("painting.zip", Uint8Array.from(atob(zip), (letter) => letter.charCodeAt(0)), "application/zip");
      } catch (error) {
        this.notice = error.message;
      }
    },
  },
  template: `
    <section class="palette" aria-label="Painting tools">
      <div class="buttons" role="group" aria-label="Tool">
        <button v-for="each in tools" :key="each.name" :aria-pressed="String(each === tool)" @click="chosen = each.name"><i :class="each.kind" :style="{ background: each.colour }" />{{ capital(each.name) }}</button>
      </div>
      <div class="buttons">
        <select v-model="radius" aria-label="Brush" :disabled="tool.kind !== 'brush'">
          <option v-for="(value, label) in radii" :key="label" :value="value">{{ label }} brush</option>
        </select>
        <button :disabled="!undone" @click="undo">Undo</button>
        <button :disabled="!now.painting && !now.sites" @click="change({ painting: '', sites: '' })">Clear</button>
        <button :disabled="!now.painting || !!lab.fault" @click="save">Save as files</button>
        <span class="note">{{ hint }}</span>
      </div>
      <Message :text="notice" />
    </section>`,
};
