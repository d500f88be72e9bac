// Play, pause and the timeline, for steps or for generations. The owner keeps `step`.

const FRAME_MS = 1000 / 30;
const STEPS_A_SECOND = [3, 10, 30, 60, 150, 300];

export const Transport = {
  // `known` is the last step that has arrived, and `end` the last that there will be.
  props: { step: Number, known: Number, end: Number, first: { default: 0 }, speeds: { default: () => STEPS_A_SECOND }, unit: String, disabled: Boolean },
  data: () => ({ playing: false, hurrying: false, speed: 2 }),
  watch: {
    disabled: "pause",
    known() {
      if (this.hurrying) this.toEnd();
    },
  },
  created() {
    this.loop = 0;
  },
  beforeDestroy() {
    this.pause();
  },
  methods: {
    go(step) {
      this.$emit("seek", Math.min(step, this.known));
    },
    seek(step) {
      this.pause();
      this.go(step);
    },
    toEnd() {
      this.seek(this.end);
      this.hurrying = this.known < this.end;
    },
    pause() {
      this.loop++;
      this.playing = this.hurrying = false;
    },
    async play() {
      this.seek(this.step < this.end ? this.step : this.first);
      const loop = this.loop;
      this.playing = true;
      for (let due = performance.now(); loop === this.loop; ) {
        const now = await new Promise(requestAnimationFrame);
        if (loop !== this.loop || now < due - 4) continue;
        const rate = this.speeds[this.speed];
        const interval = Math.max(FRAME_MS, 1000 / rate);
        due = Math.max(due + interval, now);
        const next = this.step + Math.round((rate * interval) / 1000);
        this.go(next);
        if (Math.min(next, this.known) >= this.end) this.pause();
      }
    },
  },
  template: `
    <div class="transport">
      <button class="go" :disabled="disabled" @click="playing ? pause() : play()">{{ playing ? "Pause" : "Play" }}</button>
      <button :disabled="disabled || step >= end" @click="seek(step + 1)">Step</button>
      <button :disabled="disabled" @click="seek(first)">Reset</button>
      <button :disabled="disabled || step >= end" @click="toEnd">Run to end</button>
      <label class="speed">Speed <input v-model.number="speed" type="range" min="0" :max="speeds.length - 1" :aria-valuetext="speeds[speed] + ' a second'"></label>
      <input class="timeline" type="range" :min="first" :max="end" :value="step" :disabled="disabled" aria-label="Timeline" @input="seek(Number($event.target.value))">
      <span class="step-counter">{{ unit }} {{ step }} / {{ end }}</span>
      <slot />
    </div>`,
};
