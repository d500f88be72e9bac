// Requests to the server. Each has a time limit, and is sent again until it is answered.

import Vue from "./vue.js";
import { unpack } from "./packs.js";

const FIRST_LIMIT_MS = 3000;
const LONGEST_LIMIT_MS = 30000;
const UPLOAD_BYTES_PER_MS = 200;

export const connection = Vue.observable({ troubled: 0 });
export const wait = (ms) => new Promise((resume) => setTimeout(resume, ms));

// `wanted` says whether the answer is still needed. If it is not, the result is null.
export async function ask(name, question = {}, wanted = () => true) {
  const body = JSON.stringify(question);
  let limit = FIRST_LIMIT_MS + body.length / UPLOAD_BYTES_PER_MS;
  let [reply, troubled] = [null, false];
  while (reply === null && wanted()) {
    try {
      reply = await send(name, body, limit);
    } catch (error) {
      if (!troubled) connection.troubled++;
      troubled = true;
      // A busy server needs longer, and more requests would only keep it busy.
      if (error.name === "AbortError") limit = Math.max(limit, Math.min(1.5 * limit, LONGEST_LIMIT_MS));
      await wait(500 + 500 * Math.random());
    }
  }
  if (troubled) connection.troubled--;
  if (!wanted()) return null;
  if (reply.error) throw Object.assign(new Error(reply.error), reply);
  return reply;
}

async function send(name, body, limit) {
  const stopper = new AbortController();
  const timer = setTimeout(() => stopper.abort(), limit);
  try {
    const headers = { "Content-Type": "application/json" };
    const address = new URL(`../${name}`, import.meta.url);
    const response = await fetch(address, { method: "POST", headers, body, signal: stopper.signal });
    if (response.status === 413) return { error: "That is more than the web server in front of Dispersal Lab takes. Use a smaller file, or ask for its limit to be raised (client_max_body_size in nginx)." };
    if (!response.ok) throw new Error(response.statusText);
    const isJson = response.headers.get("Content-Type").includes("json");
    return isJson ? await response.json() : unpack(await response.arrayBuffer());
  } finally {
    clearTimeout(timer);
  }
}
