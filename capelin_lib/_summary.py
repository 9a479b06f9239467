"""How a result displays when a reader types its name."""

import pandas as pd


def summary(heading: str, table: pd.DataFrame | pd.Series | None = None, *, see: str) -> str:
    """A sentence, the main numbers to three digits, and the attributes that hold the rest."""
    frame = table.to_frame("").T if isinstance(table, pd.Series) else table
    numbers = [] if frame is None or frame.empty else [frame.to_string(float_format="{:.3g}".format, max_rows=12)]
    return "\n".join([heading, *numbers, f"See {', '.join(f'.{name}' for name in see.split())}"])


def years(index: pd.Index) -> str:
    return f"{index[0]}–{index[-1]}"
