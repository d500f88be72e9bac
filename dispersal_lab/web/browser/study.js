// What Experiment and Evolve share: a study that runs on the server. The slots hold their own parts.

import { Message } from "./controls.js";
import { download } from "./format.js";

const PHASES = { waiting: "Waiting for others’ experiments…", running: "Running…" };
const POLL_MS = 300;

export const Study = {
  components: { Message },
  inject: ["lab"],
  props: ["view", "choices", "action", "intro"],
  data: () => ({ status: {}, result: null, fault: null, asked: null }),
  computed: {
    busy() {
      return PHASES[this.status.phase];
    },
    question() {
      return { view: this.view, settings: this.lab.settings, choices: this.choices };
    },
    isStale() {
      return !!this.result && JSON.stringify(this.asked) !== JSON.stringify(this.question);
    },
  },
  watch: {
    question() {
      this.fault = null;
    },
  },
  methods: {
    async begin() {
      const asking = (this.asking = { ...this.question });
      Object.assign(this, { fault: null, status: { phase: "running" }, result: this.isStale ? null : this.result });
      try {
        for (;;) {
          const status = await this.lab.source.ask("study", asking, () => asking === this.asking);
          if (!status) return;
          this.status = { ...status, result: null };
          if (status.result) {
            Object.assign(this, { result: Object.freeze(status.result), asked: asking });
            return;
          }
          await new Promise((resume) => setTimeout(resume, POLL_MS));
        }
      } catch (error) {
        Object.assign(this, { fault: { message: error.message, field: error.field }, status: {} });
      }
    },
    cancel() {
      this.lab.source.ask("cancel", this.asking);
      this.asking = null;
      this.status = { phase: "cancelled" };
    },
    faultIn(name) {
      return this.fault?.field === name ? this.fault.message : "";
    },
    async save(name) {
      try {
        download(`${name}.csv`, (await this.lab.source.ask("table", { ...this.asked, name })).text);
      } catch (error) {
        this.fault = { message: error.message };
      }
    },
  },
  template: `
    <div class="view" :class="{ plain: lab.offer.menu }">
      <section v-if="!lab.offer.menu" class="settings first" :aria-label="'Settings of the ' + view + ' view'"><slot name="settings" :faultIn="faultIn" /></section>
      <div class="work">
        <div v-if="!lab.offer.menu" class="transport">
          <button class="go" :disabled="!!busy || !!lab.fault || lab.mustGuess" @click="begin">{{ action }}</button>
          <button :disabled="!busy" @click="cancel">Cancel</button>
          <progress v-if="busy" :value="status.done || 0" :max="status.total || 1" aria-label="Progress" />
          <span role="status">{{ busy || (status.phase === "cancelled" ? "Cancelled." : isStale ? "The settings have changed since these results." : "") }}</span>
          <span v-if="result" class="buttons">
            <button v-for="name in result.files" :key="name" @click="save(name)">Download {{ name }}.csv</button>
          </span>
        </div>
        <Message :text="fault && fault.message" />
        <p v-if="!result" class="intro">{{ intro }}</p>
        <div v-else class="findings" :class="{ stale: busy }"><slot :result="result" :asked="asked" /></div>
      </div>
    </div>`,
};
