"""The two classes of docs/teaching.md, step by step, for a tab of any browser."""

import re

from dispersal_lab import run
from dispersal_lab.web.lessons import LESSONS
from helpers import ROOT

RULE_TO_BEAT = re.search(
    "A rule to beat: `(.*)`", (ROOT / "docs/teaching.md").read_text("utf-8")
).group(1)
WINNERS = {"Bad map, winter 6": "Smart has", "Good map, winter 2": "Dreamer has"}
ALIVE = ".scoreboard tbody:not(.earlier) td:nth-child(2)"


def changes(tab):
    return tab.texts(".change span")


def survivors(**options):
    return [str(count) for count in run(**options).runs["survivors"]]


def take_lesson(tab, number, guess=0):
    lesson = LESSONS[number - 1]
    tab.press("Learn", f"Start lesson {number}")
    tab.sees(".lesson", "Choose your guess first")
    assert tab.texts(".sentence, .scoreboard") == []
    tab.press(lesson.guesses[guess])
    for label, settings in lesson.trials.items():
        assert "Explain" in tab.texts(".lesson button:disabled")
        tab.press(label, "Pause")
        if lesson.view == "evolve":
            tab.press("Reset")
            assert "%" not in tab.texts(".sentence")[0], "the winner is not named early"
            assert "Explain" in tab.texts(".lesson button:disabled")
            tab.press("Run to end")
            tab.sees(".sentence", WINNERS[label])
        else:
            tab.press("Run to end")
            tab.sees(".ending")
            assert tab.texts(".switches [aria-pressed=true]") == [
                "Charts" if number == 1 else "Scoreboard"
            ]
            alive = [text.split()[-2] for text in tab.texts(".maps figcaption > span")]
            assert alive == survivors(**settings)
        assert tab.texts(".lesson [aria-pressed=true]") == [label]
    if lesson.view == "watch" and len(lesson.trials) > 1:
        tab.sees(".faded-key", f"Faded: {next(iter(lesson.trials))}.")
    tab.press("Explain")
    tab.sees(".lesson", lesson.answer)
    wrong = f"which is wrong. The right answer is “{lesson.guesses[lesson.right]}”"
    tab.sees(".lesson", "which is right" if guess == lesson.right else wrong)
    assert tab.texts(".message") == []


def first_class(tab, address, lessons=(1, 2, 3, 4)):
    tab.open(address)
    tab.press("Learn")
    tab.sees(".learn", "Never steps from a better kind of cell")
    tab.press("Watch", "Play", "Pause", "Step", "Follow an animat")
    for name in ("Smart", "Dreamer"):
        tab.press(f"Next {name}")
        tab.sees(".followed h2", name)
    for number in lessons:
        take_lesson(tab, number, guess=1)
    tab.press("Close lesson")
    assert changes(tab) == []

    tab.press("New seed", "Run to end")
    [seed] = [text.removeprefix("Seed: ") for text in changes(tab)] or [212]
    tab.sees(".scoreboard")
    assert tab.texts(ALIVE) == survivors(seed=seed)
    tab.enter("Seed", "2")  # A new seed is random, and the next answer must not be.
    tab.press("Experiment", "Run experiment")
    tab.sees(".sentence", "Smart has the highest survival at every winter")
    take_lesson(tab, 5)
    tab.press("Learn")
    assert changes(tab) == ["Seed: 2"]


def homework(tab):
    tab.press("Experiment")
    tab.enter("Dream", "300")
    tab.enter("Values", "15")
    tab.enter("Landscapes", "100")
    assert tab.texts(".sentence") == []
    tab.press("Run experiment")
    tab.sees(".sentence", "Dreamer has the highest survival")
    numbers = tab.texts(".findings td")
    tab.press("Copy link")
    tab.sees(".copied")
    tab.open(tab.texts(".copied")[0])
    tab.sees(".sentence", "Dreamer has the highest survival")
    assert tab.texts(".findings td") == numbers


def try_rule(tab, rule):
    tab.enter("#rule", rule)
    tab.sees(".changes", rule)
    tab.sees(".card:not(.outdated)")


def second_class(tab, teacher_link, examples=()):
    tab.open(teacher_link)
    tab.press("Invent")
    for rule in examples:
        try_rule(tab, rule)
        tab.press("Run to end", "Follow an animat")
        tab.press(tab.until("shown('.switches .buttons button').map(name).at(-2)"))
        tab.sees(".followed")
    try_rule(tab, RULE_TO_BEAT)
    tab.enter("Your name", "<b>Ann</b>")
    tab.press("Enter it on the board")
    tab.sees(".card", "on the board.")
    tab.press("Board")
    tab.sees(".board h2", "<b>Ann</b> leads clearly.")
    tab.press("Final scores")
    tab.sees(".board", "nobody could practise on")
    tab.press("Show the rules")
    tab.sees(".board code", RULE_TO_BEAT)

    take_lesson(tab, 6, guess=2)
    tab.reload()
    tab.press("Close lesson")
    own = [f"Your rule: {RULE_TO_BEAT}"]
    assert changes(tab) == own
    assert tab.ask("document.getElementById('rule').value") == RULE_TO_BEAT
    tab.press("Advanced")
    tab.enter("Traps", "0.8")
    tab.sees(".changes", "Traps: 0.8")
    tab.press("Run to end")
    tab.sees(".scoreboard")
    assert tab.texts(ALIVE)[:3] == survivors(seed=212, traps=0.8)
    title = tab.texts(".scoreboard tbody:not(.earlier) th")[3]

    tab.press("Board")
    assert changes(tab) == ["Traps: 0.8", *own]
    tab.press("Undo traps", "Undo rule")
    tab.click("shown('.board tbody button').find((e) => e.textContent.includes('Evolve'))")
    tab.sees(".intro", "Which takes over?")
    assert changes(tab) == own
    tab.press("Run generations", "Run to end")
    tab.sees(".sentence", f"In the last generation {title} has")

    tab.press("Board", "Clear the board", "Really remove every entry")
    tab.sees(".board h2", "No rule has been entered yet.")
