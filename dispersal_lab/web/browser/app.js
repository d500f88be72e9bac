// The page as a whole: its views, and the state that they share. They reach it as `lab`.

import Vue from "./vue.js";
import { addressOf, defaultChoices, defaultSettings, readAddress } from "./address.js";
import { Animat, Invitation } from "./animat.js";
import { Board } from "./board.js";
import { Changes, changesOf } from "./changes.js";
import { Message } from "./controls.js";
import { Corridor } from "./corridor.js";
import { Evolve } from "./evolve.js";
import { Experiment } from "./experiment.js";
import { Learn, LessonBar } from "./learn.js";
import { recall, remember } from "./memory.js";
import { showEvidence } from "./reveal.js";
import { Watch } from "./watch.js";

const NO_PROGRESS = { guess: null, seen: [], explained: false };
const OLD_LINK = "This teacher’s link is old or incomplete, so you see the students’ page. The server prints a new link each time it starts. Open that one.";
const narrow = matchMedia("(max-width: 600px)");

const App = {
  components: { Animat, Board, Changes, Corridor, Evolve, Experiment, Invitation, Learn, LessonBar, Message, Watch },
  props: ["offer", "source"],
  provide() {
    return { lab: this };
  },
  data() {
    const settings = defaultSettings(this.offer);
    return {
      view: "watch", layout: "", isNarrow: narrow.matches, settings, accepted: settings, choices: defaultChoices(this.offer),
      ownMapName: this.source.uploaded?.name ?? this.offer.ownMapName, fault: null, notice: "",
      lessonNumber: 0, progress: recall("lessons", {}), uploads: 0,
      isNewcomer: !location.search && !recall("year"), showsSettings: false,
      // The latest settings and choices outside a lesson, which come back when one is closed.
      own: recall("own", { settings: {}, choices: {} }),
    };
  },
  computed: {
    views() {
      if (this.offer.menu) return { animat: "Be the animat", watch: "Watch", learn: "Learn" };
      return { animat: "Be the animat", watch: "Watch", experiment: "Experiment", evolve: "Evolve", invent: "Invent", board: "Board", learn: "Learn", ...(this.offer.join.length && { join: "Join" }) };
    },
    together() {
      return this.layout ? this.layout === "together" : this.isNarrow;
    },
    asksToShare() {
      return this.layout === "together";
    },
    lesson() {
      return this.offer.lessons[this.lessonNumber - 1] ?? null;
    },
    lessonProgress() {
      return this.progress[this.lessonNumber] ?? NO_PROGRESS;
    },
    mustGuess() {
      return !!this.lesson && this.lessonProgress.guess === null;
    },
    faultInWords() {
      const home = this.fault.field === "rule" ? "invent" : "watch";
      return this.fault.message + (this.view === home || !this.fault.field ? "" : ` It is set in ${this.views[home]}.`);
    },
    page() {
      return { view: this.view === "watch" ? "" : this.view, layout: this.layout, lesson: this.lesson ? this.lessonNumber : "" };
    },
    address() {
      return addressOf(this.offer, { settings: this.accepted, choices: this.choices, page: this.page });
    },
    link() {
      return new URL(addressOf(this.offer, this), location.href).href;
    },
    // All that a run is computed from. A result keeps its key, and is shown only while this is the same.
    runKey() {
      return JSON.stringify([Object.entries(this.settings).sort(), this.settings.map === this.offer.ownMap && this.uploads]);
    },
    // These two views have settings of their own.
    changes() {
      return ["animat", "corridor"].includes(this.view) ? [] : changesOf(this);
    },
    isInviting() {
      return this.isNewcomer && this.view === "watch" && !this.changes.length;
    },
  },
  watch: {
    address() {
      if (!this.isFollowingAddress) this.record();
    },
  },
  async mounted() {
    document.title = "Dispersal Lab";
    narrow.addEventListener("change", () => (this.isNarrow = narrow.matches));
    addEventListener("popstate", this.followAddress);
    await this.followAddress();
    // A link to a study opens with its results.
    if (!this.lesson && !this.fault) this.study()?.begin();
  },
  methods: {
    study() {
      return this.$refs[this.view]?.$refs.study;
    },
    record() {
      history.replaceState(null, "", this.address);
      if (this.lesson) return;
      this.own = { settings: this.accepted, choices: this.choices, layout: this.layout };
      remember("own", this.own);
    },
    async followAddress() {
      const { settings, choices, page, unknown } = readAddress(this.offer);
      const lesson = this.offer.lessons[page.lesson - 1];
      const notices = unknown.length ? [`The link’s ${unknown.join(" and ")} is not a setting here, and is left out.`] : [];
      if (page.link === "old") notices.push(OLD_LINK);
      if (page.lesson && !lesson) notices.push(`There is no lesson ${page.lesson}.`);
      if (settings.map === this.offer.ownMap && this.source.uploaded) notices.push(`A link holds no map, so this run is on the one that you uploaded, ${this.ownMapName}.`);
      this.isFollowingAddress = true;
      this.lessonNumber = lesson ? Number(page.lesson) : 0;
      this.view = lesson?.view ?? (Object.hasOwn(this.views, page.view) || (page.view === "corridor" && this.offer.corridor) ? page.view : "watch");
      this.layout = ["together", "apart"].includes(page.layout) ? page.layout : "";
      this.choices = { ...defaultChoices(this.offer), ...(this.offer.menu ? {} : choices) };
      const given = lesson && !Object.keys(settings).length ? this.trialSettings(Object.keys(lesson.trials)[0]) : settings;
      while (!(await this.apply({ ...defaultSettings(this.offer), ...given })) && this.fault && Object.keys(given).length) {
        const faulty = Object.hasOwn(given, this.fault.field) ? [this.fault.field] : Object.keys(given);
        notices.push(`The link’s ${faulty.join(", ")} could not be used, and is left out. ${this.fault.message}`);
        for (const name of faulty) delete given[name];
      }
      Object.assign(this, { notice: notices.join("\n"), isFollowingAddress: false });
      this.record();
    },
    // Resolves to whether the settings were accepted. If not, the faulty one is marked.
    async apply(settings) {
      const watch = this.$refs.watch;
      const wasSound = !watch.loading && !this.fault;
      Object.assign(this, { settings, fault: null, notice: "" });
      const isAccepted = (wasSound && watch.isCurrent) || (await watch.restart());
      if (isAccepted) this.accepted = settings;
      return isAccepted;
    },
    change(changes) {
      // A handout holds its menu's runs, and its lessons', but no mixture of them.
      const { menu } = this.offer;
      const held = menu && Object.entries(menu).filter(([name, values]) => values.includes(this.settings[name]));
      const kept = held ? { ...defaultSettings(this.offer), ...Object.fromEntries(held.map(([name]) => [name, this.settings[name]])) } : this.settings;
      return this.apply({ ...kept, ...changes });
    },
    reset() {
      return this.apply(defaultSettings(this.offer));
    },
    choose(changes) {
      this.choices = { ...this.choices, ...changes };
    },
    faultIn(name) {
      return this.fault?.field === name ? this.fault.message : "";
    },
    uploaded(name) {
      Object.assign(this, { ownMapName: name, uploads: this.uploads + 1 });
      this.$refs.watch.afresh();
      this.change({ map: this.offer.ownMap, sites: "" });
    },
    // Leaving a lesson's view closes the lesson.
    go(view) {
      if (view !== this.view) this.turnTo(view, 0);
    },
    inventFrom(rule) {
      this.go("invent");
      this.$emit("suggest", rule);
    },
    turnTo(view, lessonNumber) {
      const wasInLesson = !!this.lesson;
      Object.assign(this, { view, lessonNumber, isNewcomer: false, showsSettings: false });
      if (this.lesson) this.startFrom({ settings: this.trialSettings(Object.keys(this.lesson.trials)[0]), layout: this.layout });
      else if (wasInLesson) this.startFrom(this.own);
      history.pushState(null, "", this.address);
      scrollTo(0, 0);
    },
    // These settings are known to be sound, so the address can hold them at once.
    startFrom({ settings, choices, layout = "" }) {
      this.layout = layout;
      this.accepted = { ...defaultSettings(this.offer), ...settings };
      this.choices = { ...defaultChoices(this.offer), ...choices };
      this.$refs.watch.afresh();
      this.apply(this.accepted);
    },
    // A lesson is about the paper's strategies and maps, whatever else the server offers.
    trialSettings(label) {
      return { ...defaultSettings(this.offer), map: this.offer.fields.map.default, strategy: this.offer.builtIn, ...this.lesson.trials[label] };
    },
    // In a lesson, grazers have the map to themselves.
    trialOf(settings, isShared = this.asksToShare) {
      if (isShared && Number(settings.bite)) return undefined;
      if (this.view === "evolve" && JSON.stringify(this.choices) !== JSON.stringify(defaultChoices(this.offer))) return undefined;
      const same = (label) => Object.entries(this.trialSettings(label)).every(([name, value]) => settings[name] === value);
      return Object.keys(this.lesson?.trials ?? {}).find(same);
    },
    openLesson(number) {
      this.turnTo(this.offer.lessons[number - 1].view, number);
      this.noteProgress(NO_PROGRESS);
    },
    closeLesson() {
      this.turnTo(this.offer.menu ? "watch" : this.view, 0);
      this.$refs.main.focus();
    },
    async runTrial(label) {
      if (this.view === "evolve") this.choices = defaultChoices(this.offer);
      if (this.asksToShare && Number(this.lesson.trials[label].bite)) this.layout = "";
      if (!(await this.apply(this.trialSettings(label)))) return;
      await this.$nextTick();
      scrollTo(0, 0);
      if (this.trialOf(this.settings) === label) (this.study() ?? this.$refs.watch).begin();
    },
    sawTrial(settings, isShared) {
      const label = this.trialOf(settings, isShared);
      if (!label || this.mustGuess) return;
      this.noteProgress({ seen: [...this.lessonProgress.seen, label] });
      if (this.view === "watch") this.$nextTick(() => showEvidence(this.$el.querySelector(".panel")));
    },
    noteProgress(changes) {
      this.progress = { ...this.progress, [this.lessonNumber]: { ...this.lessonProgress, ...changes } };
      remember("lessons", this.progress);
    },
  },
  template: `
    <div class="lab" :class="{ teaching: lesson, changed: changes.length, inviting: isInviting, 'maps-only': lesson && view === 'watch' && !showsSettings }">
      <header>
        <h1>Dispersal Lab</h1>
        <nav aria-label="Views">
          <button v-for="(label, name) in views" :key="name" :aria-current="view === name ? 'page' : null" @click="go(name)">{{ label }}</button>
        </nav>
        <p>Three ways to cross a strange land. Which one works?</p>
      </header>
      <main ref="main" tabindex="-1">
        <p v-if="source.connection.troubled" class="message offline" role="alert">The server is not answering. Trying again…</p>
        <Message :text="fault ? faultInWords : notice" />
        <Invitation v-if="isInviting" @close="isNewcomer = false; $refs.main.focus()" />
        <LessonBar v-if="lesson" :key="lessonNumber" :lesson="lesson" :progress="lessonProgress" />
        <Changes v-if="changes.length" :changes="changes" />
        <Watch v-show="view === 'watch' || view === 'invent'" ref="watch" :view="view" />
        <Animat v-if="view === 'animat'" />
        <Corridor v-if="view === 'corridor'" />
        <Board v-if="view === 'board'" />
        <keep-alive>
          <Experiment v-if="view === 'experiment'" ref="experiment" />
          <Evolve v-else-if="view === 'evolve'" ref="evolve" />
          <Learn v-else-if="view === 'learn'" />
        </keep-alive>
        <div v-if="view === 'join'" class="join">
          <figure v-for="way in offer.join" :key="way.address">
            <img :src="way.image" alt="A QR code of the address">
            <figcaption>{{ way.address }}</figcaption>
          </figure>
        </div>
      </main>
    </div>`,
};

export function start(offer, source) {
  const root = document.body.appendChild(document.createElement("div"));
  Object.preventExtensions(source);
  new Vue({ render: (h) => h(App, { props: { offer: Object.freeze(offer), source } }) }).$mount(root);
}
