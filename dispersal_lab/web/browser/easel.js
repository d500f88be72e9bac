// A clear sheet over a map, which takes strokes from a mouse, a finger or the keyboard.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const LONG_MOVE = 5;

export const Easel = {
  // A `tool` has `kind` ("brush", "line" or "point"), `colour` and `width`. A line runs along corners of cells.
  props: { year: Object, tool: Object, busy: Boolean },
  data: () => ({ points: [], sent: [], cursor: null, pointer: null, usesKeys: false }),
  computed: {
    shape() {
      return this.year.shape;
    },
    inset() {
      return this.tool.kind === "line" ? 0 : 0.5;
    },
    place() {
      return this.within(this.cursor ?? this.shape.map((side) => side >> 1));
    },
    // A stroke stays on the sheet until the map under it shows it.
    shown() {
      return [...(this.busy ? this.sent : []), this.drawn(this.points)].filter((stroke) => stroke.points);
    },
    news() {
      return this.usesKeys ? `${this.points.length ? "Drawing" : "At"} ${this.place.join(", ")}` : "";
    },
  },
  watch: {
    tool: "drop",
    busy(busy) {
      if (!busy) this.sent = [];
    },
  },
  methods: {
    within(point) {
      return point.map((value, axis) => Math.min(Math.max(value, 0), this.shape[axis] - 2 * this.inset));
    },
    onSheet([x, y]) {
      return [x + this.inset, this.shape[1] - y - this.inset];
    },
    drawn(points) {
      const twice = [...points.slice(0, 1), ...points]; // A single point then shows as a dot.
      return { points: twice.map(this.onSheet).join(" "), stroke: this.tool.colour, "stroke-width": this.tool.width };
    },
    moveTo(point) {
      this.cursor = this.within(point);
      if (!this.points.length || String(this.cursor) === String(this.points.at(-1))) return;
      this.points = this.tool.kind === "point" ? [this.cursor] : [...this.points, this.cursor];
    },
    follow(event) {
      if (this.pointer !== null && event.pointerId !== this.pointer) return;
      if (this.usesKeys && this.points.length) return;
      const box = this.$el.getBoundingClientRect();
      const shares = [(event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height];
      this.usesKeys = false;
      this.moveTo(shares.map((share, axis) => Math.round(share * this.shape[axis] - this.inset)));
    },
    press(event) {
      if (event.button || this.pointer !== null) return;
      this.drop();
      this.follow(event);
      this.$el.setPointerCapture(event.pointerId);
      Object.assign(this, { pointer: event.pointerId, points: [this.place] });
    },
    lift(event) {
      if (event.pointerId === this.pointer) this.finish();
    },
    finish() {
      const { points } = this;
      this.drop();
      if (points.length < (this.tool.kind === "line" ? 2 : 1)) return;
      this.sent = [...(this.busy ? this.sent : []), this.drawn(points)];
      this.$emit("stroke", points);
    },
    drop() {
      Object.assign(this, { points: [], pointer: null });
    },
    key(event) {
      const arrow = ARROWS[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || [" ", "Enter", "Escape"].includes(event.key))) return;
      event.preventDefault();
      this.usesKeys = true;
      if (arrow) return this.moveTo(this.place.map((value, axis) => value + arrow[axis] * (event.shiftKey ? LONG_MOVE : 1)));
      if (event.key === "Escape") return this.drop();
      if (event.repeat) return;
      if (this.points.length) return this.finish();
      this.points = [this.place];
      if (this.tool.kind === "point") this.finish();
    },
  },
  template: `
    <div class="easel" tabindex="0" role="application" aria-label="Map to paint on. Arrow keys move, five cells with Shift. Space starts and ends a stroke."
      @pointerdown="press" @pointermove="follow" @pointerup="lift" @pointercancel="drop" @keydown="key" @blur="drop">
      <svg :viewBox="'0 0 ' + shape.join(' ')" aria-hidden="true">
        <polyline v-for="(stroke, i) in shown" :key="i" v-bind="stroke" />
        <circle v-for="edge in ['outer', 'inner']" :key="edge" :class="edge" :cx="onSheet(place)[0]" :cy="onSheet(place)[1]" :r="Math.max(tool.width / 2, shape[0] / 100)" />
      </svg>
      <p class="keys">Arrows move. Space starts and ends a stroke. <span role="status">{{ news }}</span></p>
    </div>`,
};
