// The Learn view, and the bar that leads through a lesson: predict, run, compare, explain.

import { LabMarker } from "./marker.js";

export const Learn = {
  components: { LabMarker },
  inject: ["lab"],
  methods: {
    look(title) {
      return this.lab.offer.looks.find((look) => look.title === title);
    },
  },
  template: `
    <div class="learn">
      <article class="first-step">
        <div>
          <h2>First, be the animat</h2>
          <p>Live one short year in a strange land. When will you stop searching? It takes about two minutes.</p>
        </div>
        <button class="go" @click="lab.go('animat')">Start</button>
      </article>
      <section>
        <h2>The rules</h2>
        <p>An <em>animat</em> is a model animal. We release them in a strange land, and watch for a year.</p>
        <dl>
          <div v-for="(text, title) in lab.offer.rules" :key="title">
            <dt><LabMarker v-if="look(title)" :look="look(title)" /> {{ title }}</dt><dd>{{ text }}</dd>
          </div>
        </dl>
        <p class="note">After N. I. Markov and E. E. Ivanko, “Perchance to dream?”</p>
      </section>
      <section>
        <h2>Lessons</h2>
        <p>Predict, run, compare, explain.</p>
        <article v-for="(lesson, i) in lab.offer.lessons" :key="i">
          <h3>{{ lesson.question }}</h3>
          <button @click="lab.openLesson(i + 1)">Start lesson {{ i + 1 }}</button>
        </article>
        <article v-if="lab.offer.corridor">
          <h3>{{ lab.offer.corridor.question }}</h3>
          <button @click="lab.go('corridor')">Corridor challenge</button>
        </article>
      </section>
    </div>`,
};

export const LessonBar = {
  inject: ["lab"],
  props: ["lesson", "progress"],
  computed: {
    hasSeenAll() {
      return Object.keys(this.lesson.trials).every((label) => this.progress.seen.includes(label));
    },
    verdict() {
      const { guesses, right } = this.lesson;
      const outcome = this.progress.guess === right ? "right." : `wrong. The right answer is “${guesses[right]}”.`;
      return `You guessed “${guesses[this.progress.guess]}”, which is ${outcome}`;
    },
  },
  mounted() {
    this.$el.focus();
  },
  methods: {
    async guess(place) {
      this.lab.noteProgress({ guess: place });
      await this.$nextTick();
      this.$refs.trials[0].focus();
    },
  },
  template: `
    <section class="lesson" tabindex="-1" aria-label="Lesson">
      <div>
        <h2>{{ lab.lessonNumber }}. {{ lesson.question }}</h2>
        <p v-if="lab.mustGuess">Choose your guess first.</p>
        <p v-else-if="!lab.trialOf(lab.settings)" role="status">The settings are no longer the lesson’s. Press one of its runs to go back.</p>
        <p v-else-if="progress.explained" role="status"><b>{{ verdict }}</b> {{ lesson.answer }}</p>
        <p v-else>Your guess: {{ lesson.guesses[progress.guess] }}. {{ hasSeenAll ? "Say why this happened, then press Explain." : "Run each to its end." }} {{ lesson.look_for }}</p>
      </div>
      <div class="buttons">
        <template v-if="lab.mustGuess">
          <button v-for="(text, place) in lesson.guesses" :key="text" @click="guess(place)">{{ text }}</button>
        </template>
        <template v-else>
          <button v-for="(_, label) in lesson.trials" :key="label" ref="trials" :aria-pressed="String(label === lab.trialOf(lab.settings))" @click="lab.runTrial(label)">{{ label }}</button>
          <button :disabled="!hasSeenAll" :aria-expanded="String(progress.explained)" @click="lab.noteProgress({ explained: !progress.explained })">Explain</button>
        </template>
        <button v-if="lesson.view === 'watch'" :aria-expanded="String(lab.showsSettings)" @click="lab.showsSettings = !lab.showsSettings">Settings</button>
        <button aria-label="Close lesson" @click="lab.closeLesson()">×</button>
      </div>
    </section>`,
};
