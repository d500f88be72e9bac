"""The two classes of docs/teaching.md, step by step, for a tab of any browser."""

import re
from functools import cache

from dispersal_lab import run
from dispersal_lab.web import corridor
from dispersal_lab.web.lessons import LESSONS
from helpers import ROOT
from model.inputs.strategies.strategy import BUILT_IN

RULE_TO_BEAT = re.search(
    "A rule to beat: `(.*?)`", (ROOT / "docs/teaching.md").read_text("utf-8")
).group(1)
WINNERS = {"Bad map, winter 6": "Smart has", "Good map, winter 2": "Dreamer has"}
ALIVE = ".scoreboard tbody:not(.earlier) td:nth-child(2)"
EARLIER = ".scoreboard tbody.earlier td:nth-child(2)"
FITNESS = ".scoreboard tbody:not(.earlier) td:last-child"


def changes(tab):
    return tab.texts(".change span")


@cache
def runs_alone(**options):
    """Side by side, no strategy eats another's food."""
    return [run(strategy=name, **options).runs for name in BUILT_IN]


def each_alone(metric, **options):
    """Return a metric as the page shows it."""
    return [f"{each[metric].item():,.0f}" for each in runs_alone(**options)]


def survivors(**options):
    return each_alone("survivors", **options)


def be_the_animat(tab, land):
    """Search a little, and settle."""
    tab.sees(".gauges", f"Land {land}")
    for step in (1, 2):
        tab.click("shown('.pad button').find((e) => name(e).startsWith('North:'))")
        tab.sees(".day", f"Step {step} of")
    while tab.texts(".pad"):
        tab.press("Rest 10 steps")
    tab.sees(".outcome h2", "You played like Dreamer.")
    tab.sees(".reason", "You searched for 2 moves")
    assert len(tab.texts(".beaten")) == 3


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
            if "bite" in settings:  # Nearly all live, alone or not. Their fitness differs.
                assert tab.texts(FITNESS) == each_alone("fitness_mean", **settings)
        assert tab.texts(".lesson [aria-pressed=true]") == [label]
    if lesson.view == "watch" and len(lesson.trials) > 1:
        tab.sees(".faded-key", f": “{next(iter(lesson.trials))}”.")
    tab.press("Explain")
    tab.sees(".lesson", lesson.answer)
    wrong = f"which is wrong. The right answer is “{lesson.guesses[lesson.right]}”"
    tab.sees(".lesson", "which is right" if guess == lesson.right else wrong)
    assert tab.texts(".message") == []


def paint_the_land(tab):
    tab.press("Run to end")
    tab.sees(".scoreboard")
    before = tab.texts(ALIVE)
    assert before == survivors(seed=212)
    tab.press("Paint the land")
    for tool in ("Good", "Road"):
        tab.press(tool)
        tab.draw(".easel", (0.1, 0.3), (0.9, 0.7))
        tab.sees(".faded-key", ": “no painting”")
        assert tab.texts(EARLIER) == before != tab.texts(ALIVE)
        tab.press("Undo")
        tab.until(
            f"shown({ALIVE!r}).map((e) => e.textContent.trim()).join() === '{','.join(before)}'"
        )
    tab.press("Paint the land")
    assert changes(tab) == []


def corridor_challenge(tab):
    tab.press("Learn", "Corridor challenge", corridor.LESSON["guesses"][0])
    for number, height in enumerate((0.4, 0.5, 0.6), 1):
        tab.draw(".easel", (0.2, height), (0.8, height))
        tab.sees(".corridor", f"{corridor.BUDGET - 24 * number} of {corridor.BUDGET} cells left")
        tab.press("Score my design")
        tab.sees(".corridor tbody", f"Your try {number}")
    tab.press("Explain")
    tab.sees(".explanation", corridor.LESSON["answer"][0])
    tab.press("Close lesson")


def first_class(tab, lessons=(1, 3, 4, 2)):
    tab.press("Be the animat")
    be_the_animat(tab, land=1)
    tab.press("Another land")
    be_the_animat(tab, land=2)
    tab.press("Another land")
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
    paint_the_land(tab)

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
    tab.press("Pause")
    tab.sees(".card:not(.outdated)")


def second_class(tab, examples=()):
    """The tab is the teacher's."""
    tab.press("Be the animat")
    be_the_animat(tab, land=tab.until("shown('.reading span')[0]?.textContent").split()[1])
    tab.press("Take this rule to Invent", "Try it", "Pause")
    tab.sees(".changes", "Your rule: moves > 1")
    tab.sees(".card:not(.outdated)")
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

    corridor_challenge(tab)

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
    tab.press("Life cycle")
    tab.enter("Landscapes", "1")
    tab.press("Run generations", "Run to end")
    tab.sees(".sentence", f"In the last generation {title} has")

    tab.press("Board", "Clear the board", "Really remove every entry")
    tab.sees(".board h2", "No rule has been entered yet.")
