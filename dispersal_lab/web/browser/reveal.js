// On a narrow screen the controls stand above the results, which would then play out of sight.

const stacked = matchMedia("(max-width: 950px)"); // as in style.css
const TAKING_OVER = ["pointerdown", "wheel", "keydown"];

// Keeps an element in view while the page grows, as when a score arrives, until the user takes over.
export function reveal(element) {
  if (!stacked.matches) return;
  const observer = new ResizeObserver(() => element.scrollIntoView());
  const listening = new AbortController();
  const stop = () => {
    observer.disconnect();
    listening.abort();
  };
  observer.observe(element.parentElement);
  for (const name of TAKING_OVER) addEventListener(name, stop, { signal: listening.signal });
}

// A lesson's maps fill the window, so its charts and scores may be below it when a run ends.
export function showEvidence(panel) {
  if (!stacked.matches) panel.scrollIntoView({ block: "nearest" });
}
