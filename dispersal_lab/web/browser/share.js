// Buttons that copy the link to what is shown, and perhaps the command that repeats it.

export const Share = {
  inject: ["lab"],
  props: ["command"],
  data: () => ({ copied: null }),
  computed: {
    isCurrent() {
      return !!this.copied && [this.lab.link, this.command].includes(this.copied.text);
    },
    lacksMap() {
      const { settings, offer, source, link } = this.lab;
      return this.copied.text === link && settings.map === offer.ownMap && !!source.uploaded;
    },
  },
  methods: {
    async copy(what, text) {
      try {
        await navigator.clipboard.writeText(text);
        this.copied = { text, news: `${what} copied.` };
      } catch {
        // Browsers keep the clipboard from a page served over plain HTTP to another computer.
        this.copied = { text, news: "Copy it from here." };
      }
    },
  },
  template: `
    <div class="share">
      <div class="buttons">
        <button :disabled="!!lab.fault" @click="copy('Link', lab.link)">Copy link</button>
        <button v-if="command !== undefined" :disabled="!command" @click="copy('Command', command)">Copy command</button>
        <slot />
      </div>
      <p v-if="isCurrent" class="note" role="status">{{ copied.news }} {{ lacksMap ? "A link cannot hold your map, so send that too." : "" }}
        {{ copied.text === command && lab.settings.painting ? "It needs the files from “Save as files”, under “Paint the land”." : "" }}
        <code class="copied">{{ copied.text }}</code></p>
    </div>`,
};
