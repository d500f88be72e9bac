"""Rules typed on the page. They come from strangers, so their cost is bounded more tightly."""

import re
from collections.abc import Sequence
from dataclasses import replace

from agents.language.text import RuleMistake, read_rule_text
from dispersal_lab.web.field_errors import FieldError
from dispersal_lab.web.typed_numbers import POINTED_THOUSANDS, which_is_meant
from model.engines.fast.engine import why_not
from model.engines.fast.interpreter import Op
from model.engines.fast.program import program_of
from model.inputs.strategies.strategy import BUILT_IN_TEXTS, Strategy, from_text

LONGEST = 400
EXAMPLES = {
    "Smart’s rule": BUILT_IN_TEXTS["smart"],
    "Dreamer’s rule": BUILT_IN_TEXTS["dreamer"],
    "Careful when hungry": "energy < 2000 and target < stratum",
    "Rest in winter": "season < 0.6 and stratum == GOOD",
    "Toss a coin": "chance < 0.5",
}
_MOST_SLOW_OPERATIONS = 6
RULES_NAME = re.compile(r"^\s*\w+(?=\s*(\([^():]*\))?\s*:)")


def student_strategy(text: str, others: Sequence[Strategy] = ()) -> Strategy:
    """Return the strategy of a condition. All get one name, and so the same random streams."""
    if len(text) > LONGEST:
        raise FieldError(f"On the page a rule may have {LONGEST} characters. Shorten it.", "rule")
    if found := POINTED_THOUSANDS.search(text):
        raise FieldError(which_is_meant(found[0]), "rule", span=list(found.span()))
    title = "Yours"
    while any(each.name == title.lower() for each in others):
        title += "2"
    head = RULES_NAME.match(text)  # A rule pasted from the manual has a name of its own.
    whole = title + text[head.end() :] if head else f"{title}: {text}"
    try:
        read_rule_text(whole)
    except RuleMistake as mistake:
        shift = len(text) - len(whole)
        span = [max(mistake.start + shift, 0), mistake.end + shift] if mistake.text else None
        raise FieldError(mistake.advice, "rule", span=span) from mistake
    strategy = replace(from_text(whole), fast_only=True)
    if why_not(strategy):
        raise FieldError("Whole numbers may have 15 digits at most.", "rule")
    if _slow_operations(strategy) > _MOST_SLOW_OPERATIONS:
        most = f"{_MOST_SLOW_OPERATIONS} powers, remainders and functions such as exp"
        raise FieldError(f"On the page a rule may have {most}. Simplify it.", "rule")
    return strategy


def rule_cost(strategy: Strategy) -> int:
    """Return roughly how many times as long as Smart's a student's rule takes."""
    if not (strategy.fast_only and strategy.formula):
        return 1
    return 1 + 2 * _slow_operations(strategy) + len(strategy.formula.nodes) // 40


def _slow_operations(strategy: Strategy) -> int:
    assert strategy.formula
    return int((program_of(strategy.formula)["op"] > Op.VERDICT).sum())
