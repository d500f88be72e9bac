// The sentence builder: a rule from menus. It writes the rule's text, and reads back what it can.

const MOST_CLAUSES = 4;
const FIRST = { subject: "target", sign: "<", value: "stratum" };
const ADDED = { subject: "season", sign: "<", value: "0.5" };

const isWhole = (text) => /^\d{1,6}$/.test(text);

// A menu of whole numbers also shows the one that the rule has.
function withOwn(values, value) {
  if (!isWhole(value) || !isWhole(values[0][1]) || values.some(([, each]) => each === value)) return values;
  return [...values.filter(([, each]) => Number(each) < Number(value)), [value, value], ...values.filter(([, each]) => !(Number(each) < Number(value)))];
}

export const Sentence = {
  inject: ["lab"],
  props: ["text"],
  data: () => ({ most: MOST_CLAUSES, added: ADDED, first: FIRST }),
  computed: {
    subjects() {
      return this.lab.offer.language.subjects;
    },
    joiner() {
      return / or /.test(this.text) ? "or" : "and";
    },
    // The text as clauses, or null if the menus cannot say it.
    clauses() {
      const clauses = this.text.trim().split(` ${this.joiner} `).map((part) => {
        const [subject, sign, value, ...rest] = part.trim().split(/\s+/);
        const menus = Object.hasOwn(this.subjects, subject) && this.subjects[subject];
        const isListed = menus && menus.signs.some(([, each]) => each === sign) && withOwn(menus.values, value).some(([, each]) => each === value);
        return isListed && !rest.length ? { subject, sign, value } : null;
      });
      return clauses.includes(null) || clauses.length > MOST_CLAUSES ? null : clauses;
    },
  },
  methods: {
    menusOf({ subject, value }) {
      const { signs, values } = this.subjects[subject];
      return { signs, values: withOwn(values, value) };
    },
    write(clauses, joiner = this.joiner) {
      this.$emit("write", clauses.map(({ subject, sign, value }) => `${subject} ${sign} ${value}`).join(` ${joiner} `));
    },
    change(place, changes) {
      const { subject, sign, value } = { ...this.clauses[place], ...changes };
      const { signs, values } = changes.subject ? this.subjects[subject] : this.menusOf({ subject, value });
      const kept = (choices, wanted, usual) => (choices.find(([, each]) => each === wanted) ?? choices[usual])[1];
      const middle = subject === "stratum" ? 2 : Math.floor(values.length / 2);
      const clause = { subject, sign: kept(signs, changes.subject ? null : sign, 0), value: kept(values, changes.subject ? null : value, middle) };
      this.write(this.clauses.map((each, at) => (at === place ? clause : each)));
    },
  },
  template: `
    <fieldset class="builder">
      <legend>Do not move when</legend>
      <template v-if="clauses">
        <div v-for="(clause, place) in clauses" :key="place" class="clause">
          <select v-if="place" :value="joiner" :aria-label="'Word before condition ' + (place + 1)" @change="write(clauses, $event.target.value)"><option>and</option><option>or</option></select>
          <select :value="clause.subject" :aria-label="'Subject of condition ' + (place + 1)" @change="change(place, { subject: $event.target.value })">
            <option v-for="({ words }, name) in subjects" :key="name" :value="name">{{ words }}</option>
          </select>
          <select v-for="[part, menu] in [['sign', 'signs'], ['value', 'values']]" :key="part + clause.subject" :value="clause[part]"
            :aria-label="(part === 'sign' ? 'Comparison' : 'Value') + ' of condition ' + (place + 1)" @change="change(place, { [part]: $event.target.value })">
            <option v-for="[words, written] in menusOf(clause)[menu]" :key="written" :value="written">{{ words }}</option>
          </select>
          <button v-if="clauses.length > 1" :aria-label="'Remove condition ' + (place + 1)" @click="write(clauses.filter((_, at) => at !== place))">×</button>
        </div>
        <button v-if="clauses.length < most" @click="write([...clauses, added])">Add a condition</button>
      </template>
      <p v-else class="note">The menus cannot show the rule below. <button @click="write([first])">Start again with menus</button></p>
    </fieldset>`,
};
