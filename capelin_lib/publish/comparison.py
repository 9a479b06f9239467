"""The page that sets the runs of a sweep side by side: the verdicts that moved, and then the estimates."""

import math
import textwrap
from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import quote

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from capelin_lib import claims, plots
from capelin_lib._paths import PACKAGE
from capelin_lib.page import markup
from capelin_lib.page.image import png
from capelin_lib.page.words import VERBATIM
from capelin_lib.publish import listings, results
from capelin_lib.publish.settings import Variant

MOST_PANELS = 9
STYLE = """
body { max-width: 62rem; margin: 0 auto; padding: 1rem; font-family: system-ui, sans-serif; line-height: 1.5; }
table.dataframe tbody tr { border-top: 1px solid #8884; }
@media (max-width: 700px) {
  figure.capelin img { min-width: 42rem; }
  .scroll::before { content: "Scroll sideways for the rest →"; font-size: 0.75rem; opacity: 0.7; }
}
"""


def write(variants: Sequence[Variant], first_page: str, root: Path) -> None:
    """From the results under ``root``, which has ``combined.csv`` if any run gave estimates."""
    names = {each.folder: ", ".join(f"{key} = {value}" for key, value in each.chosen.items()) for each in variants}
    combined = root / results.COMBINED
    estimates = (
        pd.read_csv(combined, dtype={"run": str}) if combined.is_file() else pd.DataFrame(columns=["chapter"])
    )
    simulated = "simulated" in list(estimates.get("data", []))
    parts = [markup.banner("Simulated data.", "These runs say nothing about the real stock.")] if simulated else []
    parts += [_shared(variants), "<h2>Verdicts that moved</h2>", *_verdicts(names, root), "<h2>The estimates</h2>"]
    for chapter, rows in estimates.groupby("chapter", sort=False):
        parts += _estimates(str(chapter), rows.assign(run=rows.run.map(names)), simulated)
    parts += [
        '<p><a href="combined.csv">combined.csv</a> has every estimate.</p>' if len(estimates) else "<p>None.</p>"
    ]
    links = (
        f'<li><a href="{quote(folder)}/html/{quote(first_page)}">{escape(names[folder])}</a></li>'
        for folder in names
    )
    parts.append(f"<h2>The runs</h2><ul>{''.join(links)}</ul><p>{listings.VERSION}</p>")
    style = (PACKAGE / "page" / "page.css").read_text(encoding="utf-8") + STYLE
    head = (
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    )
    title = f"{len(names)} runs compared"
    text = f"{head}<title>{title}</title><style>{style}</style><h1>{title}</h1>{''.join(parts)}</html>"
    (root / results.COMPARISON).write_text(text, encoding="utf-8")


def _shared(variants: Sequence[Variant]) -> str:
    """What was set for all the runs, which can move a verdict as well as what differs between them."""
    given = [
        {f"{name} = {value}" for values in each.given.values() for name, value in values.items()}
        for each in variants
    ]
    settings = ", ".join(sorted(set.intersection(*given)))
    return f"<p>Every run also has <b>{escape(settings)}</b>.</p>" if settings else ""


def _verdicts(names: dict[str, str], root: Path) -> list[str]:
    folders = [folder for folder in names if (root / folder / "results" / "claims.csv").is_file()]
    runs = [claims.read(root / folder / "results").assign(folder=folder) for folder in folders]
    if not runs or (found := pd.concat(runs)).at_these_settings.eq("not checked").all():
        return ["<p>These runs judge no claim. That takes a paper’s chapter, on the survey.</p>"]
    judged = pd.concat([found, claims.read()]).query("verdict != 'not checked'")
    usual = judged.drop_duplicates("id").set_index("id").verdict  # of a run at the paper's settings, or as recorded
    computed = found.query("at_these_settings != 'not checked'")
    items = []
    for id, rows in computed.groupby("id", sort=False):
        if len({*rows.at_these_settings, *usual.filter([id])}) > 1:
            items.append(_moved(rows, usual.get(id, "not recorded"), names))
    lacking = found[found.id.isin(usual.index) & (found.at_these_settings == "not checked")]
    said = f"The verdict moved for {len(items)} of the {computed.id.nunique()} claims that these runs judge."
    parts = [
        f"<p>{said} Other settings than the paper’s show how firm a verdict is, and do not replace it.</p>",
        *items,
    ]
    if len(lacking):
        table = pd.DataFrame({"Claim": lacking.claim, "Run": lacking.folder.map(names), "Why": lacking.note})
        caption = "The claims that a run could not compute."
        parts.append(markup.table(table.reset_index(drop=True), caption, 3, True, ""))
    return parts


def _moved(rows: pd.DataFrame, usual: str, names: dict[str, str]) -> str:
    """One claim, with the runs in which its verdict is not the usual one."""
    lines = []
    for row in rows[rows.at_these_settings != usual].itertuples():
        address = f"{quote(row.folder)}/html/{quote(row.chapter)}.html#{quote(row.id)}"
        link = f'<a href="{address}">{escape(names[row.folder])}</a>'
        lines.append(f"<li><b>{row.at_these_settings}</b> with {link}: {escape(row.computed)}</li>")
    heading = f"{escape(rows.claim.iloc[0])} At the paper’s settings: <b>{escape(usual)}</b>."
    return f'<div class="moved {VERBATIM}"><p>{heading}</p><ul>{"".join(lines)}</ul></div>'


def _estimates(chapter: str, rows: pd.DataFrame, simulated: bool) -> list[str]:
    """Those with an interval come first, and then those that differ from run to run."""
    rows = rows.reindex(columns=["quantity", "run", "value", "low", "high", "p"])
    by_quantity = rows.dropna(subset="value").groupby("quantity", sort=False)
    rank = 2 * (by_quantity.low.count() > 0) + (by_quantity.value.nunique() > 1)
    shown = rank[rank > 0].sort_values(ascending=False, kind="stable").index[:MOST_PANELS]
    if shown.empty:
        return []
    runs, lines = list(rows.run.unique()), math.ceil(len(shown) / 3)
    labels = [textwrap.fill(run, 40, max_lines=3) for run in runs]
    tall = 0.17 * len(runs) * max(len(label.splitlines()) for label in labels)
    figure, grid = plots.panels(lines, 3, height=lines * (0.9 + tall), sharey=True, squeeze=False)
    for axes, quantity in zip(grid.flat, shown, strict=False):
        _draw(axes, rows[rows.quantity == quantity].set_index("run").reindex(runs))
        axes.set_title(textwrap.fill(quantity, 24), fontsize=8)
    for axes in grid.flat[len(shown) :]:
        axes.remove()
    grid[0, 0].set_yticks(range(len(runs)), labels)
    grid[0, 0].set_ylim(len(runs) - 0.5, -0.5)
    caption = f"""The main estimates of {chapter}, with their 95% intervals. An arrow marks an interval with no end.
        A hollow dot has no interval, and the data may not determine it: its run's page says."""
    picture = markup.figure(
        png(figure, stamp="SIMULATED DATA" if simulated else ""), caption, "A dot for each run."
    )
    return [picture, markup.table(rows.reset_index(drop=True), f"All the estimates of {chapter}.", 3, True, "")]


def _draw(axes: Axes, runs: pd.DataFrame) -> None:
    """One quantity, with a line for each run."""
    places, ends = np.arange(len(runs)), runs[["low", "high"]].to_numpy(float)
    known = ~np.isnan(ends).all(axis=1)
    axes.plot(runs.value[known], places[known], "o", color=plots.DATA)
    axes.plot(runs.value[~known], places[~known], "o", color=plots.DATA, markerfacecolor="white")
    axes.update_datalim([(end, 0) for end in ends[np.isfinite(ends)]])
    axes.margins(x=0.1)
    left, right = axes.get_xlim()
    axes.hlines(places, *ends.clip(left, right).T, color=plots.MUTED, zorder=1)
    for end, edge, arrow in zip(ends.T, (left, right), "<>", strict=True):
        endless = places[np.isinf(end)]
        axes.plot(np.full(len(endless), edge), endless, arrow, color=plots.MUTED, clip_on=False, in_layout=False)
    axes.set_xlim(left, right)
    axes.locator_params(axis="x", nbins=3)
