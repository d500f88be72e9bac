// What Experiment and Evolve share: a study that runs on the server. The slots hold their own parts.

import { Message } from "./controls.js";
import { download } from "./format.js";
import { wait } from "./network.js";
import { reveal } from "./reveal.js";
import { Share } from "./share.js";

const PHASES = { waiting: "Waiting for other experiments to finish…", running: "Running…" };
const POLL_MS = 300;

export const Study = {
  components: { Message, Share },
  inject: ["lab"],
  props: ["view", "choices", "action", "intro"],
  // `found` is the latest result, with the question that it answers and that question's key.
  data: () => ({ status: {}, found: null, fault: null }),
  computed: {
    busy() {
      return PHASES[this.status.phase];
    },
    question() {
      return { view: this.view, settings: this.lab.settings, choices: this.choices };
    },
    key() {
      return this.lab.runKey + JSON.stringify(this.choices);
    },
    result() {
      return this.found?.key === this.key ? this.found.result : null;
    },
    news() {
      if (this.status.phase === "cancelled") return "Cancelled.";
      return this.busy || (this.found && !this.result ? "The settings have changed. Run it again." : "");
    },
  },
  watch: {
    key() {
      this.fault = null;
      if (this.busy && this.askingKey !== this.key) this.cancel();
    },
    "lab.mustGuess"(mustGuess) {
      if (!mustGuess || this.lab.view !== this.view) return;
      if (this.busy) this.cancel();
      Object.assign(this, { found: null, status: {} });
    },
  },
  methods: {
    async begin() {
      const asking = (this.asking = { ...this.question });
      const key = (this.askingKey = this.key);
      Object.assign(this, { fault: null, status: { phase: "running" }, found: null });
      reveal(this.$refs.work);
      await this.$nextTick(); // The old result leaves the page, even if the new one comes at once.
      try {
        for (;;) {
          const status = await this.lab.source.ask("study", asking, () => asking === this.asking);
          if (!status) return;
          this.status = { ...status, result: null };
          if (status.result) {
            this.found = Object.freeze({ result: Object.freeze(status.result), asked: asking, key });
            return;
          }
          await wait(POLL_MS);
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
        download(`${name}.csv`, (await this.lab.source.ask("table", { ...this.found.asked, name })).text);
      } catch (error) {
        this.fault = { message: error.message };
      }
    },
  },
  template: `
    <div class="view" :class="{ plain: lab.offer.menu }">
      <section v-if="!lab.offer.menu" class="settings first" :aria-label="'Settings of the ' + view + ' view'">
        <slot name="settings" :faultIn="faultIn" />
        <Share />
      </section>
      <div ref="work" class="work">
        <div v-if="!lab.offer.menu" class="transport">
          <button class="go" :disabled="!!busy || !!lab.fault || lab.mustGuess" @click="begin">{{ action }}</button>
          <button :disabled="!busy" @click="cancel">Cancel</button>
          <progress v-if="busy" :value="status.done || 0" :max="status.total || 1" aria-label="Progress" />
          <span role="status">{{ news }}</span>
          <span v-if="result" class="buttons">
            <button v-for="name in result.files" :key="name" @click="save(name)">Download {{ name }}.csv</button>
          </span>
        </div>
        <Message :text="fault && fault.message" />
        <p v-if="!result" class="intro">{{ intro }}</p>
        <div v-else class="findings"><slot :result="result" :asked="found.asked" /></div>
      </div>
    </div>`,
};
