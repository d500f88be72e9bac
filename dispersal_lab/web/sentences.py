"""The choices of the sentence builder: each one's words, and its part of a rule's text."""

_OF_A_CELL = {"is": "==", "is not": "!=", "is worse than": "<", "is better than": ">"}
_OF_A_NUMBER = {"is below": "<", "is above": ">"}
_KINDS = {"bad": "BAD", "medium": "MEDIUM", "good": "GOOD"}
_SHARES = {f"{share}%": str(share / 100) for share in (10, 20, 30, 40, 50, 60, 70, 80, 90)}


def _numbers(*values: int) -> dict[str, str]:
    return {str(value): str(value) for value in values}


_SUBJECTS = {
    "target": ("the next cell", _OF_A_CELL, _KINDS | {"my cell": "stratum"}),
    "stratum": ("my cell", _OF_A_CELL, _KINDS),
    "food": (
        "my cell’s food",
        _OF_A_NUMBER,
        _numbers(10, 25, 40, 60, 80, 90) | {"my hope": "hope"},
    ),
    "energy": ("my energy", _OF_A_NUMBER, _numbers(100, 250, 500, 1000, 2000, 5000, 10000)),
    "season": ("the season", _OF_A_NUMBER, _SHARES),
    "age": ("my age in steps", _OF_A_NUMBER, _numbers(25, 50, 100, 150, 250, 500, 750)),
    "moves": ("my number of moves", _OF_A_NUMBER, _numbers(10, 25, 50, 100, 200, 400)),
    "crowd": (
        "the number of others on my cell",
        _OF_A_NUMBER | {"is": "=="},
        _numbers(0, 1, 2, 3, 5),
    ),
    "chance": ("a random number", _OF_A_NUMBER, _SHARES),
}
# As lists, since a browser would put keys that are numbers first.
SUBJECTS = {
    percept: {"words": words, "signs": list(signs.items()), "values": list(values.items())}
    for percept, (words, signs, values) in _SUBJECTS.items()
}
