// A labelled control for one setting, with its value, its line of help and any fault in it.

let fieldCount = 0;

export const Field = {
  props: ["field", "value", "options", "slider", "fault", "live"],
  data() {
    return { id: `field-${fieldCount++}`, text: this.value };
  },
  watch: {
    value(value) {
      this.text = value;
    },
    fault(fault) {
      const folded = fault && this.$el.closest("details");
      if (folded) folded.open = true;
    },
  },
  computed: {
    choices() {
      const choices = this.options || this.field.options;
      // A link may hold a value that the list does not.
      const listed = !choices || choices.some(([name]) => name === this.value);
      return listed ? choices : [...choices, [this.value, this.value]];
    },
    described() {
      return { id: this.id, "aria-describedby": `${this.id}-help`, "aria-invalid": this.fault ? "true" : null };
    },
  },
  methods: {
    commit(event) {
      this.$emit("change", event.target.value.trim());
    },
  },
  template: `
    <div class="field" :class="{ wide: field.wide }">
      <label :for="id">{{ field.label }} <small v-if="field.unit">({{ field.unit }})</small></label>
      <select v-if="choices" v-bind="described" @change="commit">
        <option v-for="[name, label] in choices" :key="name" :value="name" :selected.prop="name === value">{{ label }}</option>
      </select>
      <input v-else v-model="text" v-bind="described" type="text" autocomplete="off" :title="field.allowed" @change="commit">
      <input v-if="slider" v-model="text" type="range" :min="field.low" :max="field.high"
        :aria-label="field.label + ' slider'" @input="live && $emit('slide', $event.target.value)" @change="live ? $emit('slid') : commit($event)">
      <p :id="id + '-help'" class="help" :class="{ fault }">{{ fault || field.help }}</p>
    </div>`,
};

export const Message = {
  props: ["text"],
  template: `<p v-if="text" class="message" role="alert">{{ text }}</p>`,
};

// The control of one of the run's settings. A handout offers only the values that it holds.
export const Setting = {
  components: { Field },
  inject: ["lab"],
  // A `live` slider reports each value as it is dragged, and the end of the drag.
  props: ["name", "slider", "live"],
  computed: {
    options() {
      const { offer, ownMapName } = this.lab;
      const label = (value) => (value === offer.ownMap ? ownMapName : Number(value) ? Number(value).toLocaleString("en") : value);
      if (offer.menu) return offer.menu[this.name].map((value) => [value, label(value)]);
      if (this.name !== "map") return null;
      const maps = [...offer.maps, ...(ownMapName ? [offer.ownMap] : [])];
      return [...maps.map((value) => [value, label(value)]), ["1/1/1", "equal shares"]];
    },
  },
  template: `
    <Field :field="lab.offer.fields[name]" :value="lab.settings[name]" :options="options" :slider="slider && !options"
      :fault="lab.faultIn(name)" :live="live" @change="lab.change({ [name]: $event })" @slide="$emit('slide', { [name]: $event })" @slid="$emit('slid')" />`,
};
