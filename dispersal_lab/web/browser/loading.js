// Fetching a year for a player: whole, or piece by piece while Mesa makes it.

import { Year } from "./year.js";

export const Loads = {
  inject: ["lab"],
  data: () => ({ year: null, arrived: null, loading: false }),
  methods: {
    // Resolves to whether the year has begun to arrive. `fail` gets any error, now or later.
    // If it `waits` for the request before it, then of several quick strokes only the last is run.
    async load(settings, together, fail, waits = false) {
      const asking = (this.asking = { settings });
      const ask = (more) => this.lab.source.ask("run", { settings, together, ...more }, () => asking === this.asking);
      const failed = (error) => {
        if (asking !== this.asking) return;
        this.loading = false;
        fail(error);
      };
      this.loading = true;
      this.request = (waits && this.request ? this.request.then(() => ask()) : ask()).catch(failed);
      const pack = await this.request;
      if (!pack) return false;
      this.keep(pack, settings);
      this.loading = false;
      this.loadTheRest(ask, settings).catch(failed);
      return true;
    },
    async loadTheRest(ask, settings) {
      while (!this.year.complete) {
        const pack = await ask({ first: this.year.last + 1, token: this.year.token });
        if (!pack) return;
        this.keep(pack, settings);
      }
    },
    keep(pack, settings) {
      if (pack.about.first === 0) this.year = new Year(pack, settings, this.lab.offer.states);
      else this.year.add(pack);
      this.arrived = { last: this.year.last, complete: this.year.complete };
    },
  },
};
