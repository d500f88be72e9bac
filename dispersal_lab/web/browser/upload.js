// Sending a map of one's own to the server.

import { Field, Message } from "./controls.js";

const CLASS_RULES = [
  ["", "1, 2, 3 as they are"],
  ["terciles", "Terciles"],
  ["thresholds", "Two thresholds"],
  ["nlcd", "NLCD codes"],
  ["corine", "Corine codes"],
  ["worldcover", "WorldCover codes"],
  ["table", "My table"],
];

function inBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(new Error(`${file.name} could not be read. Choose it again.`));
    reader.readAsDataURL(file);
  });
}

export const Upload = {
  components: { Field, Message },
  inject: ["lab"],
  data: () => ({ classes: "", thresholds: "0.33, 0.67", coarsen: "1", band: "", nodata: "", invert: false, error: "", notes: [] }),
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
        const most = this.lab.offer.mostUploadBytes;
        if (files.reduce((sum, file) => sum + file.size, 0) > most) {
          throw new Error(`An upload may be ${most / 1e6} MB at most. Crop the map, or use the command line.`);
        }
        const { coarsen, invert, band, nodata } = this;
        const classes = this.classes === "thresholds" ? this.thresholds : this.classes;
        const contents = await Promise.all(files.map(inBase64));
        const map = await this.lab.source.upload({ names: files.map((f) => f.name), classes, coarsen, invert, band, nodata, contents });
        this.notes = [`${map.columns} × ${map.rows} cells; ${map.classes}.`, ...map.warnings];
        this.lab.uploaded(map.file);
      } catch (error) {
        this.error = error.message;
      }
    },
  },
  template: `
    <div>
      <label class="file">Map file <input ref="map" type="file" @change="send"></label>
      <p class="help">A grid of numbers, as CSV, GeoTIFF or ESRI ASCII. A picture cannot be read.</p>
      <Message :text="error" />
      <p v-for="note in notes" :key="note" class="note">{{ note }}</p>
      <Field :field="classesField" :value="classes" :options="rules" @change="set('classes', $event)" />
      <Field v-if="classes === 'thresholds'" :field="thresholdsField" :value="thresholds" @change="set('thresholds', $event)" />
      <label v-show="classes === 'table'" class="file">Class table <input ref="table" type="file" @change="send"></label>
      <Field v-for="name in ['coarsen', 'band', 'nodata']" :key="name" :field="lab.offer.fields[name]" :value="$data[name]" @change="set(name, $event)" />
      <label><input type="checkbox" :checked="invert" @change="set('invert', $event.target.checked)"> Invert</label>
      <p class="help">{{ lab.offer.invertHelp }}</p>
    </div>`,
};
