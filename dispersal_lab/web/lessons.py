"""The Learn view's text. test_lessons.py checks every statement over many seeds."""

from dataclasses import dataclass

OPENING_SEED = 212
LESSON_SEED = "945"
"""Seeds whose runs are typical. At seed 1, Dreamer happens to outlive Smart."""

EVOLVE_REPLICATES = "5"

RULES = {
    "The land": "Each cell is bad, medium or good, and gives food to whoever stands on it. Food "
    "shrinks toward midwinter and comes back in spring. Without grazing, it never runs out.",
    "The budget": "Every step costs energy, and moving costs more than staying. An animat whose "
    "energy runs out dies.",
    "The walk": "All animats walk alike: mostly short straight runs, now and then a long one. "
    "They avoid cells that they have just left. The three below pay no attention to others.",
    "Random": "Goes wherever the walk leads.",
    "Smart": "Never steps from a better kind of cell onto a worse kind.",
    "Dreamer": "Looks for a perfect place that does not exist. Its hope fades with every move, and "
    "it settles once its own cell is worth more than that hope.",
    "Grazing": "This is off unless Bite is above 0. Each animat then eats that share of its cell’s "
    "food at every step, which leaves less for itself and for others. The cell turns pale, and "
    "slowly grows back.",
    "The score": "After a year we count the survivors, how far they went (dispersal), their "
    "energy, and the quality of their last cell. An animat’s fitness is its energy times that "
    "quality.",
}


@dataclass(frozen=True)
class Lesson:
    question: str
    guesses: tuple[str, ...]
    right: int  # its place among the guesses
    view: str
    trials: dict[str, dict[str, str]]  # settings, by the label of their button
    look_for: str
    answer: str
    evidence: str = "scores"  # the panel that Watch shows when a run ends


def _trials(trials: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
    return {label: settings | {"seed": LESSON_SEED} for label, settings in trials.items()}


LESSONS = (
    Lesson(
        "On a bad map with a harsh winter, what kills more animats?",
        ("The winter", "The poor land", "Both about equally"),
        1,
        "watch",
        _trials(
            {
                "No seasons": {"map": "bad", "winter": "1"},
                "Winter 10": {"map": "bad", "winter": "10"},
            }
        ),
        "Compare the two runs on the survival chart. The earlier one is faded. "
        "When do the lines fall?",
        "The land. Well over half die even with no seasons, most of them in the first eighth of "
        "the year. Winter then kills nearly all the Random and Dreamer animats "
        "that are left. About "
        "half of the Smart animats survive: they have found a better patch, and never leave it.",
        evidence="charts",
    ),
    Lesson(
        "On a good map, what does a harsh winter do to how far Dreamers go?",
        ("They go less far", "No change", "They go farther"),
        2,
        "watch",
        _trials(
            {
                "No seasons": {"map": "good", "winter": "1"},
                "Winter 10": {"map": "good", "winter": "10"},
            }
        ),
        "A Dreamer turns white inside when it settles. Follow one through each run, and compare "
        "the dispersal.",
        "They go farther. Without seasons a settled Dreamer never leaves. In winter its cell "
        "gives less than its remaining hope, so it starts to search again.",
    ),
    Lesson(
        "On a bad map, Dreamers are given a much smaller dream. What happens to them?",
        ("Fewer survive", "More survive, on poorer cells", "More survive, on better cells"),
        1,
        "watch",
        _trials(
            {
                "Dream 10,000": {"map": "bad", "dream": "10000"},
                "Dream 500": {"map": "bad", "dream": "500"},
            }
        ),
        "A Dreamer turns white inside when it settles. Watch when that happens, then compare "
        "their rows on the scoreboard.",
        "Modest Dreamers settle soon, so fewer starve while searching. Over twice as many live. "
        "But they go less than half as far, and settle on poorer cells.",
    ),
    Lesson(
        "Life is easy on a good map in a mild winter. Who ends the year fittest?",
        ("Random", "Smart", "Dreamer", "All are alike"),
        2,
        "watch",
        _trials({"Good map, mild winter": {"map": "good", "winter": "2"}}),
        "Look at every column of the scoreboard. Does one strategy lead in them all?",
        "Dreamer, which rests on a very good cell instead of paying to walk. Nearly everyone "
        "lives, but there is a trade-off: Random goes farthest, and ends up least fit.",
    ),
    Lesson(
        "Over many generations, which strategy takes over?",
        ("Smart, in both worlds", "Dreamer, in both worlds", "A different one in each"),
        2,
        "evolve",
        _trials(
            {
                "Bad map, winter 6": {"map": "bad", "winter": "6"},
                "Good map, winter 2": {"map": "good", "winter": "2"},
            }
        ),
        "Play the generations on the map, and compare the shares of births at the end.",
        "Smart takes over the harsh world, where few others survive the winter. Dreamer takes "
        "over the mild one, where it finds the best cells and rests on them.",
    ),
    Lesson(
        "Most good habitat becomes a trap: it looks good, but feeds like bad. Who ends fittest?",
        (
            "Random, which goes anywhere",
            "Smart, which judges a cell by how it looks",
            "Dreamer, which judges a cell by its food",
        ),
        2,
        "watch",
        _trials(
            {
                "No traps": {"map": "medium", "winter": "2", "traps": "0"},
                "80% traps": {"map": "medium", "winter": "2", "traps": "0.8"},
            }
        ),
        "You can see the traps, and the animats cannot. Where does Smart die?",
        "Dreamer, which settles only where the food is good. Smart never leaves a patch that looks "
        "good, so most starve. Traps kill more of Smart than of Random or Dreamer.",
    ),
    Lesson(
        "Dreamer is fittest on a good map. Now animats use up the food. Who ends fittest?",
        (
            "Random, which wanders",
            "Smart, which keeps to good land",
            "Still Dreamer, which rests",
        ),
        1,
        "watch",
        _trials(
            {
                "No grazing": {"map": "good", "winter": "2", "bite": "0"},
                "Bite 0.1": {"map": "good", "winter": "2", "bite": "0.1"},
            }
        ),
        "Grazed cells turn pale. Follow a Dreamer: what happens to its food when it settles?",
        "Smart, which keeps moving to fresh cells on good land. A Dreamer that rests uses up its "
        "own cell’s food, and must move on. It loses over half of its fitness. The others lose "
        "less than a third.",
    ),
)
