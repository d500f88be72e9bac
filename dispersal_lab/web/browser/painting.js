// What every map shares: its ground, north up, and the markers on it.

import { markerPoints } from "./marker.js";

export const LINE_COLOURS = { fence: "#1f2428", road: "#d7191c" };
export const SITE_COLOUR = "#7a0177";

const terrains = new WeakMap();
const sprites = new Map();

function terrainOf(ground, [width, height], colours) {
  if (!terrains.has(ground)) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const palette = Object.values(colours).map((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);
    const image = new ImageData(width, height);
    ground.forEach((kind, cell) => image.data.set(palette[kind], 4 * cell));
    canvas.getContext("2d").putImageData(image, 0, 0);
    terrains.set(ground, canvas);
  }
  return terrains.get(ground);
}

// Paints the ground, and returns the scene to draw in; or null while the canvas is hidden.
export function paintGround(canvas, ground, shape, colours) {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round((width * shape[1]) / shape[0]);
  if (!width || !height) return null;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = Object.assign(canvas.getContext("2d", { alpha: false }), { imageSmoothingEnabled: false, globalAlpha: 1 });
  pen.drawImage(terrainOf(ground, shape, colours), 0, 0, width, height);
  const cell = width / shape[0];
  const size = devicePixelRatio * Math.max(2.6, Math.min(canvas.clientWidth / 105, 6));
  return { pen, size, pixel: (x, y) => [(x + 0.5) * cell, (shape[1] - y - 0.5) * cell] };
}

export function stamp(pen, image, [x, y]) {
  pen.drawImage(image, Math.round(x - image.width / 2), Math.round(y - image.width / 2));
}

// `form` is "filled", "hollow" or "cross". Each has a white edge, to show on any ground.
export function sprite(look, size, form) {
  const key = [look.colour, look.marker, size.toFixed(1), form].join();
  if (!sprites.has(key)) {
    const side = 2 * Math.ceil(2 * size);
    const canvas = Object.assign(document.createElement("canvas"), { width: side, height: side });
    const pen = Object.assign(canvas.getContext("2d"), { lineJoin: "round", lineCap: "round" });
    const stroke = (shape, strokeStyle, share) => Object.assign(pen, { strokeStyle, lineWidth: share * size }).stroke(shape);
    if (form === "cross") {
      const [near, far] = [side / 2 - 0.85 * size, side / 2 + 0.85 * size];
      const cross = new Path2D(`M${near},${near} ${far},${far} M${near},${far} ${far},${near}`);
      stroke(cross, "white", 1);
      stroke(cross, look.colour, 0.5);
    } else {
      const shape = new Path2D(`M${markerPoints(look.marker, side / 2, side / 2, size)}Z`);
      stroke(shape, form === "filled" ? "white" : look.colour, 0.75);
      Object.assign(pen, { fillStyle: form === "filled" ? look.colour : "white" }).fill(shape);
    }
    sprites.set(key, canvas);
  }
  return sprites.get(key);
}

// A canvas component gives `picture`, a list of all that it shows, and a method `paint`.
export const Repaints = {
  inject: ["lab"],
  watch: { picture: "paint" },
  mounted() {
    this.observer = new ResizeObserver(() => this.paint());
    this.observer.observe(this.$el);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
};

export const GroundKey = {
  inject: ["lab"],
  props: ["ground"],
  computed: {
    kinds() {
      return Object.entries(this.lab.offer.ground).filter((_, kind) => [1, 2, 3].includes(kind) || this.ground.includes(kind));
    },
  },
  template: `
    <div class="legend">
      <span v-for="[name, colour] in kinds" :key="name"><i :style="{ background: colour }" /> {{ name }}</span>
      <slot />
    </div>`,
};
