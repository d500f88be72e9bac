// What grazing has left of each cell, worked out from where the animats stood, as in model/pasture.py.

import { PLACE } from "./year.js";

// The root makes a first bite show.
export const paleness = (stock) => 0.95 * Math.sqrt(1 - stock);

// One map's cells, north up. It is grazed by the animats from `first` up to `last`.
export class Pasture {
  constructor(year, first, last) {
    const [width, height] = year.shape;
    Object.assign(this, { year, first, last, step: 0, grazed: [], image: new ImageData(width, height) });
    // A cell keeps what it lacked at its last bite, and that bite's step. So idle cells cost nothing.
    this.lack = new Float64Array(width * height);
    this.bittenAt = new Int32Array(width * height);
    this.notRegrown = Float64Array.from({ length: year.steps + 2 }, (_, steps) => (1 - year.regrowth) ** steps);
    this.canvas = Object.assign(document.createElement("canvas"), { width, height });
  }

  // Going back starts again from the release.
  goTo(wanted) {
    const { year: { places, bite, states, shape: [width, height] }, lack, bittenAt, notRegrown } = this;
    if (wanted < this.step) {
      for (const array of [lack, bittenAt, this.image.data]) array.fill(0);
      Object.assign(this, { step: 0, grazed: [] });
    }
    for (let step = this.step + 1; step <= wanted; step++) {
      const now = places[step];
      for (let at = PLACE * this.first; at < PLACE * this.last; at += PLACE) {
        if (now[at + 2] === states.dead) continue;
        const cell = (height - 1 - now[at + 1]) * width + now[at];
        if (!bittenAt[cell]) this.grazed.push(cell);
        lack[cell] = 1 - (1 - lack[cell] * notRegrown[step - bittenAt[cell]]) * (1 - bite);
        bittenAt[cell] = step;
      }
    }
    this.step = wanted;
  }

  stockOf(cell) {
    return 1 - this.lack[cell] * this.notRegrown[this.step + 1 - this.bittenAt[cell]];
  }

  // A white veil to lay over the ground, with a pixel for each cell.
  veilAt(step) {
    this.goTo(step);
    const { data } = this.image;
    for (const cell of this.grazed) {
      data[4 * cell] = data[4 * cell + 1] = data[4 * cell + 2] = 255;
      data[4 * cell + 3] = 255 * paleness(this.stockOf(cell));
    }
    this.canvas.getContext("2d").putImageData(this.image, 0, 0);
    return this.canvas;
  }
}

export const GrazingKey = {
  inject: ["lab"],
  data: () => ({ stocks: [1, 0.75, 0.25] }),
  methods: {
    swatch(stock) {
      const veil = `rgb(255 255 255 / ${paleness(stock)})`;
      return { background: `linear-gradient(${veil}, ${veil}), ${this.lab.offer.ground.good}` };
    },
  },
  template: `<span class="grazing-key">Pale is grazed. Food left: <span v-for="stock in stocks" :key="stock"><i :style="swatch(stock)" /> {{ 100 * stock }}% </span></span>`,
};
