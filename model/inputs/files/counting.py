"""Counts in words, for messages."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return "1 site" or "2,000 sites"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {plural or noun + 's'}"
