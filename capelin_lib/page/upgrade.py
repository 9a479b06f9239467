"""Keeping a reader's copy of the first release running.

Its front page and scorecard each list the three verdicts that there were. So that they know the fourth, those two
lines are extended as the cell runs. The reader's files are not touched.
"""

from IPython import get_ipython

ADDITIONS = {
    '    "differs": "does not pass",\n': '    "inconclusive": "cannot be decided",\n',
    '    "differs, on a stand-in": ("#F3C29B", plots.DATA),\n': '    "inconclusive": ("#B9A8D6", plots.DATA),\n',
}


def upgraded(lines: list[str]) -> list[str]:
    if any('"inconclusive"' in line for line in lines):
        return lines
    return [part for line in lines for part in (line, ADDITIONS.get(line)) if part]


def install() -> None:
    if shell := get_ipython():
        shell.input_transformers_cleanup.append(upgraded)
