// The page, on a server.

import { start } from "./app.js";
import { recall, remember } from "./memory.js";
import { ask, connection } from "./network.js";

const tab = recall("tab") || crypto.getRandomValues(new Uint32Array(4)).join("-");
remember("tab", tab);
let sentMap = null;

const source = {
  connection,
  uploaded: recall("map"),
  async upload(map) {
    const reply = await ask("upload", map);
    [sentMap, this.uploaded] = [map, { token: reply.upload, name: reply.file }];
    remember("map", this.uploaded);
    return reply;
  },
  async ask(name, question, wanted) {
    const isOwn = question.settings?.map === offer.ownMap;
    const again = () => ask(name, { ...question, tab, upload: isOwn ? this.uploaded?.token : null }, wanted);
    try {
      return await again();
    } catch (error) {
      if (!(error.forgotten && sentMap)) throw error;
      await this.upload(sentMap); // The server was restarted.
      return again();
    }
  },
};

const style = Object.assign(document.createElement("link"), { rel: "stylesheet", href: new URL("style.css", import.meta.url) });
const styled = new Promise((resume) => document.head.append(Object.assign(style, { onload: resume, onerror: () => location.reload() })));
const offer = await ask("offer", { address: location.origin + location.pathname });
await styled;
document.getElementById("loading").remove();
start(offer, source);
