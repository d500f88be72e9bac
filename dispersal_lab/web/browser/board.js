// The class board, large enough for a projector.

import { Message } from "./controls.js";
import { ABOUT_SCORES, amount, download, percent, plusMinus, world } from "./format.js";
import { wait } from "./network.js";

const POLL_MS = 2000;

export const Board = {
  components: { Message },
  inject: ["lab"],
  data: () => ({ board: null, error: "", isClearing: false, showsRules: false, aboutScores: ABOUT_SCORES }),
  computed: {
    state() {
      const { phase, waiting } = this.board;
      if (phase === "changing") return `Scoring again in the other world: ${waiting} to go…`;
      if (phase === "final") return "Final scores, on new landscapes that nobody could practise on.";
      return phase === "scoring" ? `Scoring on new landscapes: ${waiting} to go…` : "Practice scores. The final ones will use new landscapes.";
    },
  },
  async mounted() {
    this.isOpen = true;
    while (this.isOpen) {
      await this.ask("board", {});
      await wait(["scoring", "changing"].includes(this.board?.phase) ? POLL_MS / 4 : POLL_MS);
    }
  },
  beforeDestroy() {
    this.isOpen = false;
  },
  methods: {
    amount,
    percent,
    plusMinus,
    world,
    async ask(name, question) {
      try {
        const reply = await this.lab.source.ask(name, question, () => this.isOpen);
        if (reply?.text) download("board.csv", reply.text);
        else if (reply) this.board = Object.freeze(reply);
      } catch (error) {
        this.error = error.message;
      }
    },
    isClose: (row) => row.level && row.rank > 1,
    // The view comes first, so that Back returns to the rule that the tab had.
    show(row, view) {
      const { lab, board: { bite } } = this;
      lab.go(view);
      if (bite || /\bcrowd\b/i.test(row.rule)) lab.layout = "apart";
      lab.change({ rule: row.rule, bite: String(bite), regrowth: lab.offer.fields.regrowth.default });
    },
    manage(action, number) {
      Object.assign(this, { error: "", isClearing: false });
      this.ask("manage", { action, number });
    },
  },
  template: `
    <div v-if="board" class="board">
      <Message :text="error" />
      <h2>{{ board.sentence }}</h2>
      <p role="status">{{ state }} <span class="world">The scores are for {{ world(board.bite) }}.</span></p>
      <div class="buttons">
        <template v-if="board.teacher">
          <button v-if="board.closed" @click="manage('reopen')">Reopen the board</button>
          <button v-else class="go" @click="manage('close')">Final scores</button>
          <button :disabled="board.closed || board.phase === 'changing'" @click="manage(board.bite ? 'stop_grazing' : 'graze')">{{ board.bite ? "Use the paper’s world" : "Use a grazed world" }}</button>
          <button @click="manage(board.hidden ? 'show_names' : 'hide_names')">{{ board.hidden ? "Show names" : "Hide names" }}</button>
          <button v-if="isClearing" @click="manage('clear')">Really remove every entry</button>
          <button @click="isClearing = !isClearing">{{ isClearing ? "Keep them" : "Clear the board" }}</button>
        </template>
        <button @click="ask('board_csv', {})">Download CSV</button>
        <label><input v-model="showsRules" type="checkbox"> Show the rules</label>
      </div>
      <div class="scroll" tabindex="0" role="group" aria-label="The ranking">
        <table>
          <thead><tr><th scope="col">Rank</th><th scope="col" class="name">Name</th><th scope="col">Fitness</th><th scope="col">Survival</th><th scope="col">Dispersal</th></tr></thead>
          <tbody>
            <tr v-for="row in board.rows" :key="row.number || row.name" :class="{ level: row.level, paper: !row.number }">
              <th scope="row">{{ row.rank }}{{ isClose(row) ? "*" : "" }}</th>
              <td class="name">
                <div class="entry">
                  <span><bdi>{{ row.name }}</bdi> <small v-if="!row.number">(the paper’s)</small><small v-else-if="board.own.includes(row.number)">(yours)</small></span>
                  <span v-if="row.number" class="actions">
                    <button :aria-label="'Watch ' + row.name" @click="show(row, 'watch')">Watch</button>
                    <button :aria-label="'Evolve ' + row.name" @click="show(row, 'evolve')">Evolve</button>
                    <button v-if="board.teacher" :aria-label="'Remove ' + row.name" @click="manage('remove', row.number)">Remove</button>
                  </span>
                </div>
                <code v-if="row.number && showsRules">{{ row.rule }}</code>
              </td>
              <td>{{ row.fitness.toFixed(1) }} <small>{{ plusMinus(row.margin) }}</small></td>
              <td>{{ percent(row.survival) }}</td>
              <td>{{ amount(row.dispersal) }}</td>
            </tr>
          </tbody>
        </table>
      </div>
      <p v-if="board.failed.length" class="note">These rules failed on at least one landscape, for example by dividing by zero: {{ board.failed.join(", ") }}.</p>
      <p v-if="board.rows.some(isClose)" class="note">* Close to the leader: the difference may be luck.</p>
      <p class="note">{{ aboutScores }}</p>
    </div>`,
};
