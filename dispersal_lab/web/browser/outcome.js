// The end of the player's year: the fog lifts, and the track stands beside those of the three strategies.

import { TrackMap } from "./land.js";
import { countBeaten, finalEnergy, hasStarved } from "./life.js";
import { likenessOf } from "./likeness.js";
import { LabMarker } from "./marker.js";
import { GroundKey } from "./painting.js";

// Rounded up, so that only the dead have 0.
export const energyText = (energy) => Math.ceil(energy).toLocaleString("en");

export const Outcome = {
  components: { GroundKey, LabMarker, TrackMap },
  inject: ["lab"],
  props: ["land", "life", "look"],
  computed: {
    energy() {
      return finalEnergy(this.life);
    },
    fate() {
      return hasStarved(this.life) ? `You starved at step ${this.life.length - 1}.` : `You ended the year with ${energyText(this.energy)} energy.`;
    },
    likeness() {
      const likeness = likenessOf(this.land, this.life);
      return { ...likeness, title: this.land.rivals.find(({ look }) => look.name === likeness.name).look.title };
    },
    players() {
      return [{ look: this.look, energy: this.energy, track: this.life.map(({ cell }) => cell) }, ...this.land.rivals];
    },
    most() {
      return Math.max(this.energy, ...this.land.rivals.flatMap(({ energies }) => energies));
    },
  },
  mounted() {
    this.$refs.heading.focus({ preventScroll: true });
    scrollTo(0, 0);
  },
  methods: {
    energyText,
    beaten(energies) {
      return countBeaten(this.life, energies);
    },
    along(energy) {
      return 3 + (94 * energy) / this.most;
    },
  },
  template: `
    <section class="outcome" aria-label="Your year">
      <h2 ref="heading" tabindex="-1">{{ fate }} You played like {{ likeness.title }}.</h2>
      <p class="reason">{{ likeness.why }}</p>
      <div class="tracks">
        <figure v-for="{ look: each, energy: last, track, energies } in players" :key="each.name">
          <TrackMap :land="land" :track="track" :look="each" :died="!last" />
          <figcaption>
            <p><LabMarker :look="each" /> <b>{{ each.title }}</b> <span class="last">{{ last ? energyText(last) + " energy" : "starved" }}</span></p>
            <template v-if="energies">
              <svg class="rank" viewBox="0 0 100 13" aria-hidden="true">
                <circle v-for="(other, i) in energies" :key="i" :cx="along(other)" :cy="2 + (i % 10)" r="0.9" :fill="each.colour" />
                <path :d="'M' + along(energy) + ',0v13'" :stroke="look.colour" />
              </svg>
              <p class="beaten">You beat <b>{{ beaten(energies) }}</b> of {{ energies.length }}.</p>
              <p class="note">{{ energies.filter((other) => !other).length }} starved.</p>
            </template>
            <p v-else class="note">Each dot is one animat: the farther right, the more energy. The line is you. Each map shows the animat with the median energy. You could see farther than they can.</p>
          </figcaption>
        </figure>
      </div>
      <GroundKey :ground="land.strata"><span>○ where all started</span><span>× died</span></GroundKey>
      <p class="as-rule">A rule like your play: <b>{{ likeness.ruleInWords }}</b></p>
      <div class="buttons">
        <button class="go" @click="$emit('next')">Another land</button>
        <button @click="$emit('again')">This land again</button>
        <button v-if="lab.views.invent" @click="lab.inventFrom(likeness.rule)">Take this rule to Invent</button>
        <button v-else @click="lab.go('learn')">Go on to the lessons</button>
      </div>
    </section>`,
};
