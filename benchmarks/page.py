"""The page: a class of 40 on one server, and one tab in Chromium. python benchmarks/page.py"""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import psutil
from timing import ROOT, machine

sys.path.append(str(ROOT / "tests"))
from browsing import chromium, post, press, serving

CLASS = 40
STROKES, SECONDS_PER_STROKE = 10, 2
EXPERIMENT = {
    "view": "experiment",
    "tab": "a",
    "settings": {"map": "good"},
    "choices": {"vary": "winter", "values": "1 2 3 4 5 6 7 8 9 10", "replicates": "200"},
}

# A frame counts when the browser is about to paint a step that it has not painted before.
COUNT_FRAMES = """() => {
  window.painted = [];
  let last = "";
  const look = (now) => {
    const text = document.querySelector(".step-counter").textContent;
    if (text !== last) painted.push(now);
    last = text;
    requestAnimationFrame(look);
  };
  look(0);
  addEventListener("click", () => (window.clicked = painted.length), true);
}"""


# From the key that ends a stroke to the frame after its year has been drawn.
TIME_A_STROKE = """async () => {
  const easel = document.querySelector(".easel");
  const press = (key) => easel.dispatchEvent(new KeyboardEvent("keydown", { key }));
  const [before, start] = [location.search, performance.now()];
  [" ", "ArrowUp", "ArrowUp", "ArrowUp", " "].forEach(press);
  while (location.search === before) await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return (performance.now() - start) / 1000;
}"""


def one_run(address: str, server: psutil.Process) -> None:
    before = sum(server.cpu_times()[:2])
    sizes = [len(post(address, "run", {"settings": {"seed": str(seed)}})) for seed in range(50)]
    seconds = (sum(server.cpu_times()[:2]) - before) / len(sizes)
    print(
        f"A default run: {1000 * seconds:.0f} ms of server time, {max(sizes) / 1000:.0f} kB at most"
    )


def whole_class(address: str, server: psutil.Process, label: str) -> None:
    start, peak = time.perf_counter(), 0
    with ThreadPoolExecutor(CLASS) as students:
        asked = ({"settings": {"seed": str(100 + seed)}} for seed in range(CLASS))
        runs = [students.submit(post, address, "run", each) for each in asked]
        while not all(run.done() for run in runs):
            peak = max(peak, server.memory_info().rss)
            time.sleep(0.02)
    assert all(len(run.result()) > 100_000 for run in runs)
    seconds = time.perf_counter() - start
    print(
        f"{CLASS} runs at once, {label}: the last after {seconds:.1f} s; server {peak / 1e6:.0f} MB"
    )


def stroke(tool: str, luck: np.random.Generator) -> str:
    points = (luck.integers(20, 80, 2) + luck.integers(-8, 9, (8, 2)).cumsum(axis=0)).clip(1, 99)
    return "-".join([tool, *(f"{x}.{y}" for x, y in points)])


def timed(address: str, name: str, question: dict[str, Any]) -> float:
    start = time.perf_counter()
    reply = post(address, name, question)
    seconds = time.perf_counter() - start
    assert not reply.startswith(b"{") or "error" not in json.loads(reply), reply
    return seconds


def painter(address: str, student: int, pause: float) -> list[float]:
    """Return how long each of a student's strokes waits for its year. Two in five are lines."""
    luck, strokes, waits = np.random.default_rng(student), [], []
    for tool in np.resize(["g2", "f", "b5", "r", "x0"], STROKES):
        time.sleep(luck.uniform(0, 2 * pause))
        strokes.append(stroke(tool, luck))
        settings = {"seed": str(student), "painting": "_".join(strokes)}
        waits.append(timed(address, "run", {"settings": settings}))
    return waits


def report(label: str, waits: Any) -> None:
    middle, most, longest = np.percentile(waits, [50, 95, 100])
    print(f"{label}: median {middle:.2f} s, 95% within {most:.2f} s, longest {longest:.2f} s")


def painting(address: str) -> None:
    report("A stroke, alone", painter(address, CLASS, pause=0))
    with ThreadPoolExecutor(CLASS) as students:
        waits = students.map(lambda i: painter(address, i, SECONDS_PER_STROKE), range(CLASS))
        report(f"{CLASS} students, a stroke every {SECONDS_PER_STROKE} s each", list(waits))
        design = {"painting": "g1-10.15-33.15"}
        waits = students.map(lambda _: timed(address, "corridor_score", design), range(CLASS))
        report(f"{CLASS} corridors scored at once", list(waits))


def one_tab(page: Any) -> None:
    requests: list[Any] = []
    page.evaluate(COUNT_FRAMES)
    page.on("request", lambda request: requests.append(request))
    press(page, "Play")
    page.wait_for_selector(".ending", timeout=180_000)
    times = np.array(page.evaluate("painted.splice(0)")[1:]) / 1000
    print(
        f"One tab: {(len(times) - 1) / np.ptp(times):.1f} frames a second, {len(requests)} requests"
    )
    press(page, "Play")
    time.sleep(2)
    press(page, "Pause")
    time.sleep(1)
    print(f"Pause: {page.evaluate('painted.length - clicked')} frames are painted after the click")


def one_painting_tab(page: Any) -> None:
    press(page, "Paint the land")
    report("A stroke in a tab, until drawn", [page.evaluate(TIME_A_STROKE) for _ in range(STROKES)])


def main() -> None:
    print(machine())
    with serving(sys.executable, "server.py") as (address, process):
        server = psutil.Process(process.pid)
        painting(address)  # First, so that any wait for the compiler would show.
        with chromium() as browser:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{address}/?map=good")  # All 300 animats live to the end.
            page.wait_for_selector(".step-counter")
            one_tab(page)
            one_painting_tab(page)
        one_run(address, server)
        whole_class(address, server, "alone")
        post(address, "study", EXPERIMENT)
        whole_class(address, server, "beside a large experiment")
        assert b"running" in post(address, "study", EXPERIMENT)


if __name__ == "__main__":
    main()
