"""The rules of "Be the animat", which run in Node here, against the model's."""

import json
import shutil
import subprocess

import numpy as np
import pytest

from browsing import need
from dispersal_lab import run
from dispersal_lab.web.controls import Offer
from dispersal_lab.web.lands import SEEDS, SHORT_YEAR, land, setup_of
from dispersal_lab.web.sentences import SUBJECTS
from dispersal_lab.web.watched_runs import Year
from helpers import ROOT
from model.support.errors import InputError

NODE = shutil.which("node")
BROWSER = (ROOT / "dispersal_lab/web/browser").as_uri()
SCRIPT = f"""
import {{ readFileSync }} from "node:fs";
import {{ countBeaten, live }} from "{BROWSER}/life.js";
import {{ likenessOf }} from "{BROWSER}/likeness.js";
const {{ land, plays }} = JSON.parse(readFileSync(0, "utf8"));
console.log(JSON.stringify(plays.map((moves) => {{
  const life = live(land, moves);
  const beaten = land.rivals.map(({{ energies }}) => countBeaten(life, energies));
  return {{ energies: life.map(({{ energy }}) => energy), beaten, ...likenessOf(land, life) }};
}})));
"""
NORTH, SOUTH, EAST, WEST, REST = [0, 1], [0, -1], [1, 0], [-1, 0], [0, 0]
# Three columns of three cells: bad in the west, then medium, then good.
STRIPES = {
    **{"size": 3, "steps": 40, "start": [1, 1], "rivals": [], "seasons": [1] * 41},
    **{"initialEnergy": 100, "moveCost": 25, "stayCost": 12.5},
    "strata": [1] * 3 + [2] * 3 + [3] * 3,
    "quality": [5] * 3 + [50] * 3 + [90] * 3,
}


def played(about, plays):
    need(NODE, "nodejs")
    command = [NODE, "--input-type=module", "--eval", SCRIPT]
    asked = json.dumps({"land": about, "plays": plays})
    reply = subprocess.run(command, input=asked, capture_output=True, encoding="utf-8", check=True)
    return json.loads(reply.stdout)


def as_sent(number):
    about, arrays = land(number)
    return about | {name: array.ravel().tolist() for name, array in arrays.items()}


def tracks_of(number, engine="fast"):
    """Return x, y and energy at each step of every animat's life, strategy after strategy."""
    seed = SEEDS[number - 1]
    year = Year(setup_of(seed), seed, engine)
    while not year.complete:
        year.advance()
    return [track[~np.isnan(track[:, 0])] for each in year.recordings for track in each.tracks]


def moves_of(track):
    return np.diff(np.asarray(track)[:, :2], axis=0).astype(int).tolist()


@pytest.mark.parametrize(("number", "engine"), [(1, "mesa"), (2, "fast"), (len(SEEDS), "fast")])
def test_a_replayed_track_gets_the_models_energy_exactly(number, engine):
    tracks = tracks_of(number, engine)
    assert len(tracks) == 300
    assert {track[-1, 2] > 0 for track in tracks} == {True, False}, "some live, and some starve"
    # The further rests show that a year ends at the same step too.
    lives = played(as_sent(number), [moves_of(track) + [REST] * 3 for track in tracks])
    assert [life["energies"] for life in lives] == [track[:, 2].tolist() for track in tracks]


def test_the_edge_costs_a_rest_and_the_dead_do_not_eat():
    [edge, dead] = played(STRIPES, [[EAST, EAST], [WEST, *[NORTH, SOUTH] * 2, EAST, EAST]])
    assert edge["energies"] == [100, 165, 242.5]
    assert dead["energies"] == [100, 80, 60, 40, 20, 0]


@pytest.mark.parametrize("number", range(1, len(SEEDS) + 1))
def test_all_start_on_one_medium_cell_with_no_good_one_in_sight(number):
    about, arrays = land(number)
    start = tuple(about["start"])
    assert {tuple(track[0, :2]) for track in tracks_of(number)} == {start}
    assert arrays["strata"][start] == 2
    assert abs(np.argwhere(arrays["strata"] == 3) - start).max(axis=1).min() > 4


def test_the_rank_is_among_the_animats_of_dispersal_run():
    about = as_sent(1)
    runs = run(**SHORT_YEAR, sites=[about["start"]], release_radius=0, seed=SEEDS[0]).runs
    lives = played(about, [moves_of(rival["track"]) for rival in about["rivals"]])
    for place, (rival, life) in enumerate(zip(about["rivals"], lives, strict=True)):
        assert np.count_nonzero(rival["energies"]) == runs["survivors"][place]
        assert sum(rival["energies"]) == pytest.approx(runs["energy_sum"][place])
        assert life["energies"][-1] == rival["energy"]
        assert life["beaten"][place] == 50, "the track shown is the middle one"


def test_each_strategy_is_mostly_found_to_play_like_itself():
    """Only survivors count: a Dreamer that starves while it searches has walked as Random does."""
    found = {"random": [], "smart": [], "dreamer": []}
    for number in range(1, len(SEEDS) + 1):
        lives = played(as_sent(number), list(map(moves_of, tracks_of(number))))
        for name, first in zip(found, (0, 100, 200), strict=True):
            survivors = [life for life in lives[first : first + 100] if life["energies"][-1] > 0]
            found[name] += [life["name"] == name for life in survivors]
    shares = {name: np.mean(each) for name, each in found.items()}
    assert min(shares.values()) > 0.9, shares


@pytest.mark.parametrize(
    ("moves", "name", "why", "rule"),
    [
        ([REST] * 40, "dreamer", "at once, on medium land, for 40 steps", "stratum > BAD"),
        (
            [NORTH, SOUTH] * 6 + [EAST] + [REST] * 27,
            "dreamer",
            "searched for 13 moves, then settled on good land for 27 steps",
            "moves > 12 and stratum == GOOD",
        ),
        (
            [REST] * 20 + [EAST] + [REST] * 15,
            "dreamer",
            "Before that, you also settled for 20 steps",
            "moves > 0 and stratum == GOOD",
        ),
        ([NORTH, SOUTH] * 3 + [REST] * 34, "dreamer", "for 6 moves", "moves > 5 and stratum > BAD"),
        (
            [EAST] * 40,
            "random",
            "1 of 40 steps. The edge of the land stopped you 39",
            "chance < 0.1",
        ),
        ([REST] * 20 + [NORTH, SOUTH] * 9, "dreamer", "18 more moves. The", "stratum > BAD"),
        ([NORTH, SOUTH] * 20, "smart", "40 times, and you never did", "target < stratum"),
        ([EAST, WEST, REST, REST] * 10, "random", "20 times, and you did it 10", "chance < 0.5"),
    ],
)
def test_whom_one_played_like_and_a_rule_that_the_menus_can_show(moves, name, why, rule):
    [life] = played(STRIPES, [moves])
    assert (life["name"], life["rule"]) == (name, rule)
    assert why in life["why"]
    assert len(Offer().setup_of({"rule": rule})[0].strategies) == 4
    for subject, sign, value in map(str.split, rule.split(" and ")):
        assert sign in dict(SUBJECTS[subject]["signs"]).values()
        assert value in dict(SUBJECTS[subject]["values"]).values() or value.isdigit()


@pytest.mark.parametrize("number", [0, len(SEEDS) + 1, 1.5, "one", None, [1]])
def test_there_is_no_other_land(number):
    with pytest.raises(InputError, match="Land"):
        land(number)
