// Keys, taps and swipes, as moves: [east, north].

export const REST = [0, 0];

// In the order of the pad. Letters go by their place on the keyboard, so any layout works.
export const WAYS = [
  { name: "North-west", move: [-1, 1], keys: ["KeyQ", "Numpad7"] },
  { name: "North", move: [0, 1], keys: ["ArrowUp", "KeyW", "Numpad8"] },
  { name: "North-east", move: [1, 1], keys: ["KeyE", "Numpad9"] },
  { name: "West", move: [-1, 0], keys: ["ArrowLeft", "KeyA", "Numpad4"] },
  { name: "Rest", move: REST, keys: ["Space", "Numpad5"] },
  { name: "East", move: [1, 0], keys: ["ArrowRight", "KeyD", "Numpad6"] },
  { name: "South-west", move: [-1, -1], keys: ["KeyZ", "Numpad1"] },
  { name: "South", move: [0, -1], keys: ["ArrowDown", "KeyS", "KeyX", "Numpad2"] },
  { name: "South-east", move: [1, -1], keys: ["KeyC", "Numpad3"] },
];

const SHORTEST_SWIPE = 24; // pixels

export function moveOfKey({ code, target, altKey, ctrlKey, metaKey }) {
  const pressesButton = code === "Space" && target.closest("button:not([aria-current])");
  return altKey || ctrlKey || metaKey || pressesButton ? null : WAYS.find(({ keys }) => keys.includes(code))?.move;
}

function toward(right, down) {
  const angle = (Math.round(Math.atan2(-down, right) / (Math.PI / 4)) * Math.PI) / 4;
  return [Math.round(Math.cos(angle)), Math.round(Math.sin(angle))];
}

// A swipe goes its own way. A tap goes toward the finger from the middle cell, or rests if it is on that cell.
export function moveOfGesture(first, last, box, cells) {
  const swipe = [last.clientX - first.clientX, last.clientY - first.clientY];
  if (Math.hypot(...swipe) >= SHORTEST_SWIPE) return toward(...swipe);
  const tap = [first.clientX - box.left - box.width / 2, first.clientY - box.top - box.height / 2];
  const [right, down] = tap.map((pixels) => Math.round((pixels * cells) / box.width));
  return right || down ? toward(right, down) : REST;
}
