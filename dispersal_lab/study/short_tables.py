"""Tables with a column for each strategy, which are short enough for a terminal."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import Captioned
from dispersal_lab.study.describing import MISSING
from dispersal_lab.style import value_words


class Measure(NamedTuple):
    heading: str
    column: str
    as_text: Callable[[Any], str]
    combined_by: str = "mean"  # as pandas names it


def by_strategy(
    rows: pd.DataFrame, by: list[str], design: Design, measures: Sequence[Measure]
) -> pd.DataFrame:
    """Return a row for each value of `by`. Columns are named by measure and strategy."""
    columns = {}
    for heading, column, as_text, combined_by in measures:
        for name in design.names:
            values = rows[rows["strategy"] == name].groupby(by, sort=False)[column].agg(combined_by)
            columns[heading, name] = values.map(as_text, na_action="ignore").fillna(MISSING)
    table = pd.DataFrame(columns)
    for place, name in enumerate(by):
        labels = [value_words(name, each) for each in table.index.get_level_values(name)]
        table.insert(place, ("", name), labels)
    return table.reset_index(drop=True)


def by_condition(
    caption: str, rows: pd.DataFrame, design: Design, measures: Sequence[Measure], lines: int
) -> Captioned:
    """Return a row for each condition or, if they are too many, for each parameter's values."""
    most_rows = lines - 4  # The caption, a blank line and the headings take the others.
    if design.condition_count <= most_rows:
        return caption, by_strategy(rows, design.swept or ["map"], design, measures)
    counts = {name: len(design.varied[name]) for name in design.swept}
    shown = dict(counts)
    # The caption will take a second line.
    while sum(shown.values()) > most_rows - 1 and max(shown.values()) > 2:
        shown[max(shown, key=shown.__getitem__)] -= 1
    parts = []
    for name, count in counts.items():
        places = np.linspace(0, count - 1, shown[name]).round().astype(int)
        part = by_strategy(rows, [name], design, measures).iloc[places]
        if len(counts) > 1:
            part.insert(0, ("", "parameter"), name)
            part.insert(1, ("", "value"), part.pop(("", name)))
        parts.append(part)
    if len(counts) > 1:
        caption += " Each row is a mean over the other parameters."
    if shown != counts:
        caption += " The files have more values."
    return caption, pd.concat(parts, ignore_index=True)
