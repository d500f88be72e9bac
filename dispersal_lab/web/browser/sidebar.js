// The settings of the run that is watched.

import { Field, Setting } from "./controls.js";
import { LabMarker } from "./marker.js";
import { Share } from "./share.js";
import { Upload } from "./upload.js";

const UP_FRONT = ["map", "winter", "dream", "animats", "bite"];

export const Sidebar = {
  components: { Field, LabMarker, Setting, Share, Upload },
  inject: ["lab"],
  props: ["placing", "command"],
  data: () => ({ hasShownTraps: false, hasShownRegrowth: false }),
  computed: {
    upFront() {
      return this.lab.offer.menu ? Object.keys(this.lab.offer.menu) : [...UP_FRONT, ...this.ideas, "seed"];
    },
    // A change to the paper's world must not stay out of sight.
    ideas() {
      const { bite, traps } = this.lab.accepted;
      return [(Number(bite) > 0 || this.hasShownRegrowth) && "regrowth", (Number(traps) > 0 || this.hasShownTraps) && "traps"].filter(Boolean);
    },
    advanced() {
      const { offer, settings } = this.lab;
      const unused = ["painting", ...(settings.map === offer.ownMap ? offer.mapMaking : [])];
      return offer.parameters.filter((name) => !this.upFront.includes(name) && !unused.includes(name));
    },
    chosen() {
      const names = this.lab.settings.strategy.toLowerCase().split(/[+,\s]/);
      return this.lab.offer.looks.map((look) => look.name).filter((name) => names.includes(name) || names.includes("all"));
    },
    sitesField: () => ({ label: "Sites", help: "Cells as x,y;x,y from the south-west. Empty: anywhere." }),
  },
  watch: {
    command() {
      Object.assign(this, { hasShownTraps: this.ideas.includes("traps"), hasShownRegrowth: this.ideas.includes("regrowth") });
    },
  },
  methods: {
    toggle(name) {
      const others = this.chosen.filter((other) => other !== name);
      this.lab.change({ strategy: (others.length < this.chosen.length ? others : [...others, name]).join(",") });
    },
    newSeed() {
      this.lab.change({ seed: String(1 + Math.floor(Math.random() * 99999)) });
    },
  },
  template: `
    <section class="settings" aria-label="Settings of the run">
      <Setting v-for="name in upFront" :key="name" :name="name" :slider="name === 'winter' || name === 'animats'" :live="true" @slide="$emit('slide', $event)" @slid="$emit('slid')" />
      <template v-if="!lab.offer.menu">
        <div class="buttons"><button @click="newSeed">New seed</button><button @click="lab.reset()">Defaults</button></div>
        <p v-if="lab.settings.rule" class="note own-rule">Your rule: <code>{{ lab.settings.rule }}</code> <button @click="lab.change({ rule: '' })">Remove it</button></p>
        <details>
          <summary>Advanced</summary>
          <fieldset>
            <legend>Strategies</legend>
            <label v-for="look in lab.offer.looks" :key="look.name">
              <input type="checkbox" :checked="chosen.includes(look.name)" @change="toggle(look.name)">
              <LabMarker :look="look" /> {{ look.title }}
            </label>
          </fieldset>
          <Setting v-for="name in advanced" :key="name" :name="name" />
        </details>
        <details>
          <summary>Release sites</summary>
          <label><input type="checkbox" :checked="placing" @change="$emit('placing', $event.target.checked)"> Click the map to add a site</label>
          <Field :field="sitesField" :value="lab.settings.sites" :fault="lab.faultIn('sites')" @change="lab.change({ sites: $event })" />
          <button :disabled="!lab.settings.sites" @click="lab.change({ sites: '' })">Clear sites</button>
        </details>
        <details>
          <summary>Your own map</summary>
          <Upload />
        </details>
        <Share :command="command"><button :disabled="!command" @click="$emit('download')">Download CSV</button></Share>
      </template>
    </section>`,
};
