// The settings of the run that is watched.

const UP_FRONT = ["map", "winter", "animats"];
const CLASS_RULES = [
  ["", "1, 2, 3 as they are"],
  ["terciles", "Terciles"],
  ["thresholds", "Two thresholds"],
  ["nlcd", "NLCD codes"],
  ["corine", "Corine codes"],
  ["worldcover", "WorldCover codes"],
  ["table", "My table"],
];

const MapField = {
  components: { Field },
  props: ["offer", "value", "ownMapName"],
  computed: {
    options() {
      const own = this.ownMapName ? [[this.offer.ownMap, this.ownMapName]] : [];
      return [...this.offer.maps.map((name) => [name, name]), ["1/1/1", "equal shares"], ...own];
    },
  },
  template: `<Field :field="offer.fields.map" :value="value" :options="options" @change="$emit('change', $event)" />`,
};

const Upload = {
  components: { Field, Message },
  props: ["offer", "ask"],
  data: () => ({ classes: "", thresholds: "0.33, 0.67", coarsen: "1", invert: false, error: "", notes: [] }),
  computed: {
    classesField: () => ({ label: "Classes", help: "How the file’s values become bad, medium and good." }),
    thresholdsField: () => ({ label: "Thresholds", help: "Bad below the first, good from the second." }),
    rules: () => CLASS_RULES,
  },
  methods: {
    set(name, value) {
      this[name] = value;
      this.$nextTick(this.send);
    },
    async send() {
      const inputs = [this.$refs.map, ...(this.classes === "table" ? [this.$refs.table] : [])];
      const files = inputs.map((input) => input.files[0]);
      if (files.includes(undefined)) return;
      Object.assign(this, { error: "", notes: [] });
      try {
        const most = this.offer.mostUploadBytes;
        if (files.reduce((sum, file) => sum + file.size, 0) > most) {
          throw new Error(`An upload may be ${most / 1e6} MB at most. Crop the map, or use the command line.`);
        }
        const { coarsen, invert } = this;
        const classes = this.classes === "thresholds" ? this.thresholds : this.classes;
        const contents = await Promise.all(files.map((file) => file.arrayBuffer()));
        const map = await this.ask("upload", { names: files.map((f) => f.name), classes, coarsen, invert }, contents);
        this.notes = [`${map.columns} × ${map.rows} cells; ${map.classes}.`, ...map.warnings];
        this.$emit("uploaded", map.file);
      } catch (error) {
        this.error = error.message;
      }
    },
  },
  template: `
    <div>
      <label class="file">Map file <input ref="map" type="file" @change="send"></label>
      <p class="help">GeoTIFF, ESRI ASCII, or a CSV grid.</p>
      <Message :text="error" />
      <p v-for="note in notes" :key="note" class="note">{{ note }}</p>
      <Field :field="classesField" :value="classes" :options="rules" @change="set('classes', $event)" />
      <Field v-if="classes === 'thresholds'" :field="thresholdsField" :value="thresholds" @change="set('thresholds', $event)" />
      <label v-show="classes === 'table'" class="file">Class table <input ref="table" type="file" @change="send"></label>
      <Field :field="offer.fields.coarsen" :value="coarsen" @change="set('coarsen', $event)" />
      <label><input type="checkbox" :checked="invert" @change="set('invert', $event.target.checked)"> Invert</label>
      <p class="help">{{ offer.invertHelp }}</p>
    </div>`,
};

const Sidebar = {
  components: { Field, MapField, Upload, LabMarker: Marker },
  props: ["offer", "ask", "settings", "ownMapName", "placing", "command"],
  data: () => ({ copied: "", copyText: "" }),
  computed: {
    advanced() {
      const unused = this.settings.map === this.offer.ownMap ? this.offer.mapMaking : [];
      return this.offer.parameters.filter((name) => !UP_FRONT.includes(name) && !unused.includes(name));
    },
    chosen() {
      const names = this.settings.strategy.toLowerCase().split(/[+,\s]/);
      return this.offer.looks.map((look) => look.name).filter((name) => names.includes(name) || names.includes("all"));
    },
    sitesField: () => ({ label: "Sites", help: "Cells as x,y;x,y from the south-west. Empty: anywhere." }),
  },
  methods: {
    set(name, value) {
      this.$emit("change", { [name]: value });
    },
    toggle(name) {
      const others = this.chosen.filter((other) => other !== name);
      this.set("strategy", (others.length < this.chosen.length ? others : [...others, name]).join(","));
    },
    newSeed() {
      this.set("seed", String(1 + Math.floor(Math.random() * 99999)));
    },
    async copy(what) {
      this.copyText = what === "Link" ? location.href : this.command;
      try {
        await navigator.clipboard.writeText(this.copyText);
        this.copied = `${what} copied.`;
      } catch {
        // Browsers keep the clipboard from a page served over plain HTTP to another computer.
        this.copied = "Copy it from here.";
      }
    },
  },
  watch: {
    command() {
      this.copied = "";
    },
  },
  template: `
    <aside aria-label="Settings">
      <p class="note">A change starts the run again.</p>
      <MapField :offer="offer" :value="settings.map" :ownMapName="ownMapName" @change="set('map', $event)" />
      <Field v-for="name in ['winter', 'animats']" :key="name" :field="offer.fields[name]" :value="settings[name]" :slider="true" @change="set(name, $event)" />
      <Field :field="offer.fields.seed" :value="settings.seed" @change="set('seed', $event)" />
      <div class="buttons"><button @click="newSeed">New seed</button><button @click="$emit('defaults')">Defaults</button></div>
      <details>
        <summary>Advanced</summary>
        <fieldset>
          <legend>Strategies</legend>
          <label v-for="look in offer.looks" :key="look.name">
            <input type="checkbox" :checked="chosen.includes(look.name)" @change="toggle(look.name)">
            <LabMarker :look="look" /> {{ look.title }}
          </label>
        </fieldset>
        <Field v-for="name in advanced" :key="name" :field="offer.fields[name]" :value="settings[name]" @change="set(name, $event)" />
      </details>
      <details>
        <summary>Release sites</summary>
        <label><input type="checkbox" :checked="placing" @change="$emit('placing', $event.target.checked)"> Click the map to add a site</label>
        <Field :field="sitesField" :value="settings.sites" @change="set('sites', $event)" />
        <button :disabled="!settings.sites" @click="set('sites', '')">Clear sites</button>
      </details>
      <details>
        <summary>Your own map</summary>
        <Upload :offer="offer" :ask="ask" @uploaded="$emit('uploaded', $event)" />
      </details>
      <div class="buttons share">
        <button @click="copy('Link')">Copy link</button>
        <button @click="copy('Command')">Copy command</button>
        <button @click="$emit('download')">Download CSV</button>
      </div>
      <p v-if="copied" class="note" role="status">{{ copied }} <code class="copied">{{ copyText }}</code></p>
    </aside>`,
};
