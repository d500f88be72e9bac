// Reads what packs.py writes.

const KINDS = { uint8: Uint8Array, int32: Int32Array, float32: Float32Array, float64: Float64Array };

export const typed = (kind, buffer) => new KINDS[kind](buffer);

export function unpack(buffer) {
  let at = 4 + new DataView(buffer).getUint32(0, true);
  const head = JSON.parse(new TextDecoder().decode(buffer.slice(4, at)));
  const arrays = {};
  for (const [name, [kind, bytes]] of Object.entries(head.arrays)) {
    arrays[name] = typed(kind, buffer.slice(at, at + bytes));
    at += bytes;
  }
  return { about: head.about, arrays };
}
