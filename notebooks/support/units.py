"""A stock's unit in labels and sentences. A reader's stock may have none."""

from capelin_lib.page import literal, number


def in_unit(label: str, unit: str, per: str = "") -> str:
    """For an axis, a heading or a caption, which are plain text."""
    return f"{label} ({per}{unit})" if unit else label


def amount(value: float, unit: str, digits: int = 2) -> str:
    """For a sentence, which is Markdown."""
    return f"{number(value, digits)} {literal(unit)}".strip()
