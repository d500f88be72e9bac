"""Who did best where, and how surely: the numbers, and a sentence of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispersal_lab.study.statistics import is_clear_lead
from dispersal_lab.style import label_of, value_words

_MOST_NAMED = 15


class Lead(NamedTuple):
    condition: dict[str, Any]
    leader: str | None  # None if too few survive
    clear: bool  # of every rival, allowing for the number of comparisons


def comparisons_for_a_leader(conditions: int, rivals: int) -> float:
    """Any of the rivals might be named, and each on a one-sided test against all the others."""
    return conditions * max(rivals, 2) / 2


def leads(runs: pd.DataFrame, by: list[str], metric: str, among: str = "strategy") -> list[Lead]:
    """Return each condition's leader, compared with its rivals on the same landscapes."""
    groups = list(runs.groupby(by, sort=False)) if by else [((), runs)]
    found = []
    for key, rows in groups:
        table = rows.pivot(index="replicate", columns=among, values=metric)
        table = table.loc[:, table.count() >= len(table) / 2]  # A mean needs survivors behind it.
        condition = dict(zip(by, key, strict=True))
        if table.empty or not np.any(rows.get("born", rows.get("survivors", 1))):
            found.append(Lead(condition, None, False))
            continue
        leader, count = table.mean().idxmax(), table.shape[1]
        comparisons = comparisons_for_a_leader(len(groups), count)
        rivals = (table[leader] - table[each] for each in table if each != leader)
        clear = all(is_clear_lead(each.to_numpy(np.float64), comparisons) for each in rivals)
        found.append(Lead(condition, str(leader), clear))
    return found


def in_words(found: list[Lead], titles: dict[str, str], best: str, among: str = "strategy") -> str:
    """Say who has `best`, such as "the highest survival", and where."""
    everywhere = [lead.condition for lead in found]
    winners = dict.fromkeys(lead.leader for lead in found if lead.clear and lead.leader)
    sentences = [
        f"{titles[name]} has {best}"
        + where(
            [each.condition for each in found if each.clear and each.leader == name], everywhere
        )
        for name in winners
    ]
    if unclear := [lead.condition for lead in found if lead.leader and not lead.clear]:
        place = where(unclear, everywhere)
        if winners:
            sentences.append(f"No {among} is clearly ahead{place}")
        elif place == " everywhere":
            sentences.append(f"In every condition, it is not clear which {among} has {best}")
        else:
            sentences.append(f"No {among} clearly has {best}{place.replace(' every', ' any')}")
    if empty := [lead.condition for lead in found if not lead.leader]:
        sentences.append(f"Too few survive to compare{where(empty, everywhere)}")
    return " ".join(f"{sentence}." for sentence in sentences)


def where(some: list[dict[str, Any]], everywhere: list[dict[str, Any]]) -> str:
    """Name some conditions as briefly as the whole set allows, after a space."""
    names = list(everywhere[0])
    if len(everywhere) == 1:
        return ""
    if len(some) == len(everywhere) and names == ["strategy"]:
        return " for every strategy"
    if len(some) == len(everywhere):
        return (
            f" at every {label_of(names[0]).lower()} tried"
            if len(names) == 1 and names != ["map"]
            else " everywhere"
        )
    if len(names) > 2 or len(some) > _MOST_NAMED:
        return f" in {len(some)} of {len(everywhere)} conditions"
    first, last = names[0], names[-1]
    if first == last:
        return f" {_named(first, [each[first] for each in some])}"
    values: dict[tuple, list] = {}
    for value in dict.fromkeys(each[first] for each in some):
        values.setdefault(tuple(each[last] for each in some if each[first] == value), []).append(
            value
        )
    whole = len({each[last] for each in everywhere})
    parts = [
        _named(first, outer) + ("" if len(inner) == whole else f" {_named(last, inner)}")
        for inner, outer in values.items()
    ]
    return " " + ", and ".join(parts)


def _named(name: str, values: Sequence[Any]) -> str:
    words = joined(
        [
            f"{v:,}" if isinstance(v, int | float | np.number) else value_words(name, v)
            for v in values
        ]
    )
    if name == "strategy":
        return f"for {words}"
    if name == "map":
        return f"on the {words} map{'s' if len(values) > 1 else ''}"
    return f"at {label_of(name).lower()} {words}"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
