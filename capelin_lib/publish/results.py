"""Gathering the tables of single runs into those of a book, or of many runs."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from capelin_lib._csv import to_csv
from capelin_lib.publish.settings import Variant

COMBINED, COMPARISON = "combined.csv", "comparison.html"


def gather(folders: Mapping[str, Path], target: Path) -> None:
    """Copy each chapter's results under its name, and join their claims and answers beside them."""
    target.mkdir(parents=True)
    for chapter, folder in folders.items():
        shutil.copytree(folder, target / chapter)
    for file in ("claims.csv", "claim_sections.csv", "brief.csv"):
        if tables := [_text(folder / file) for folder in folders.values() if (folder / file).is_file()]:
            _write(pd.concat(tables), target / file)
    answers = [
        (chapter, (folder / "answer.md").read_text(encoding="utf-8").strip())
        for chapter, folder in folders.items()
        if (folder / "answer.md").is_file()
    ]
    _write(pd.DataFrame(answers, columns=["chapter", "answer"]), target / "answers.csv")


def combine(variants: Sequence[Variant], root: Path) -> None:
    """One table of every run's estimates: run, the values that vary, chapter, and its summary's columns."""
    tables = []
    for variant in variants:
        for path in sorted((root / variant.folder / "results").glob("*/summary.csv")):
            labels = {"run": variant.folder, **variant.chosen, "chapter": path.parent.name}
            table = _text(path)
            table = table.assign(**{name: str(value) for name, value in labels.items()})
            tables.append(table[[*labels, *table.columns.difference(labels, sort=False)]])
    if tables:
        _write(pd.concat(tables), root / COMBINED)


def from_the_survey(root: Path) -> bool:
    """Whether an output folder holds any run on the real survey."""
    records = [*root.glob("results/*/run.json"), *root.glob("*/results/*/run.json")]
    return any(b'"data_mode": "survey"' in record.read_bytes() for record in records)


def _text(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def _write(table: pd.DataFrame, path: Path) -> None:
    path.write_bytes(to_csv(table).encode())
