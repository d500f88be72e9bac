import pickle
from pathlib import Path
from unittest import mock

import pytest
from matplotlib.figure import Figure

from dispersal_lab import load_results, run, run_evolution, run_study, write_report
from dispersal_lab.figures.drawing import encode, house_style
from helpers import SMALL, VALLEY
from model import InputError

ON_THE_VALLEY = VALLEY | {"steps": 30, "animats": 5, "strategy": "smart"}


@pytest.mark.parametrize(
    ("command", "options"),
    [(run, ON_THE_VALLEY), (run_evolution, SMALL | {"generations": 3, "replicates": 2})],
)
def test_every_figure_of_the_report_comes_without_a_folder(command, options):
    command(out="saved", **options)
    # Only the names of the report's figures are needed.
    with mock.patch("dispersal_lab.figures.drawing.encode", return_value=b""):
        write_report("saved")
    results = pickle.loads(pickle.dumps(command(**options)))
    assert isinstance(results.plot(), Figure)
    names, saved = (
        [path.stem for path in Path("saved/figures").glob("*.png")],
        load_results("saved"),
    )
    assert len(names) > 3
    for name in names:
        figures = (each.plot(name) for each in (results, saved))
        with house_style():
            assert len({encode(figure, "png", dpi=30) for figure in figures}) == 1
    with pytest.raises(InputError, match="Choose from: "):
        results.plot("nothing")


def test_results_show_their_summary():
    results = run_study(map="good", winter=2, replicates=2, **SMALL)
    survival = f"{results.summary['survival_mean'][0]:.1%}"
    assert f"<td>{survival}</td>" in results._repr_html_()
    assert survival in repr(results)
    assert results.plot()._repr_png_().startswith(b"\x89PNG")
