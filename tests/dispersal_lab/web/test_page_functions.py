"""Small functions of the page, which run in Node here."""

import json
import shutil
import subprocess

from browsing import need
from helpers import ROOT

NODE = shutil.which("node")


def value_of(module, expression):
    """The expression knows the module as `page`."""
    need(NODE, "nodejs")
    link = (ROOT / "dispersal_lab/web/browser" / module).as_uri()
    script = f'import * as page from "{link}"; console.log(JSON.stringify({expression}));'
    return json.loads(subprocess.check_output([NODE, "--input-type=module", "--eval", script]))


def test_a_fence_that_almost_closes_is_closed():
    drawn = {
        "f-50.100-50.0": ([[50, 99], [50, 0]], [100, 100]),
        "f-0.7-40.7": ([[2, 7], [38, 7]], [40, 30]),
        "f-3.7-37.7": ([[3, 7], [37, 7]], [40, 30]),
        "f-9.30-9.10": ([[9, 28], [9, 10]], [40, 30]),
        "f-9.300-9.0": ([[9, 295], [9, 4]], [300, 300]),
        "f-10.0-10.1-30.1-30.0": ([[10, 1], [30, 1]], [40, 40]),
        "f-9.9-20.9-20.20-9.20-9.9": ([[9, 9], [20, 9], [20, 20], [9, 20], [9, 11]], [40, 40]),
        "f-9.9-9.11": ([[9, 9], [9, 11]], [40, 40]),
    }
    write = "(each) => page.written('f', page.withoutGaps(...each))"
    assert value_of("strokes.js", f"{json.dumps([*drawn.values()])}.map({write})") == list(drawn)


def test_the_corridor_keeps_its_best_try_beside_the_last_three():
    tries = "[20, 45, 30, 25, 35, 10].reduce((all, n) => page.withTry(all, { across: [n] }), [])"
    assert [each["number"] for each in value_of("tries.js", tries)] == [6, 5, 4, 2]


def test_a_small_margin_is_not_shown_as_0():
    assert value_of("format.js", "[0.04, 1.5, 0].map(page.plusMinus)") == ["± 0.1", "± 1.5", ""]
