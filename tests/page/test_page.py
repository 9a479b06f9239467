import math

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt

from capelin_lib import plots
from capelin_lib.page import Page, listed, literal, number, spans, tally
from capelin_lib.page import page as module

AWKWARD = "=<b>$x_$</b> *a* [b](c) | `d` \\(e\\)"


@pytest.fixture
def shown(monkeypatch, tmp_path):
    outputs = []
    monkeypatch.setattr(
        module, "display", lambda output, **_: outputs.append(BeautifulSoup(output.data, "html.parser"))
    )
    monkeypatch.setenv("CAPELIN_RESULTS", str(tmp_path))
    return outputs


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0014, "0.00140"),
        (-12.345, "−12.3"),
        (4_561_234, "4,560,000"),
        (0.9996, "1.00"),
        (0, "0"),
        (1e-10, "1.00e-10"),
        (math.inf, "∞"),
        (math.nan, "–"),
    ],
)
def test_numbers_keep_three_digits(value, text):
    assert number(value) == text


def test_words():
    assert [listed([]), listed("a"), listed("abc")] == ["none", "a", "a, b and c"]
    assert spans([2003, 1990, 1991, 1992]) == "1990–1992 and 2003"
    assert [tally(0, 3), tally(2, 3), tally(3, 3)] == ["none of 3", "2 of 3", "all 3"]


def test_a_readers_text_stays_text_in_markdown():
    rendered = BeautifulSoup(MarkdownIt().render(literal(AWKWARD)), "html.parser")
    assert rendered.text.strip() == AWKWARD and [tag.name for tag in rendered.find_all()] == ["p", "span"]


def test_and_in_tables_figures_and_csv(shown, tmp_path):
    page = Page("c", origin="own")
    page.table(pd.DataFrame({AWKWARD: [-1.23456]}, pd.Index([AWKWARD], name="Series")), AWKWARD, name="t")
    figure, axes = plots.panels()
    axes.set(title=AWKWARD, yscale="log")
    page.figure(figure, AWKWARD, alt=AWKWARD)
    table, picture = shown
    assert table.text.count(AWKWARD) == 3 and picture.img["alt"] == picture.figcaption.text == AWKWARD
    assert not table.b and not picture.b
    assert (tmp_path / "t.csv").read_text() == f"Series,'{AWKWARD}\n'{AWKWARD},-1.23456\n"


def test_simulated_data_are_labelled_wherever_they_show(shown, tmp_path):
    page = Page("c", origin="simulated")
    page.answer("An answer.")
    page.table(pd.DataFrame({"x": [1]}), "A table.", name="t")
    page.figure(figure := plots.panels()[0], "A figure.", alt="Nothing.")
    assert ["Simulated data" in output.text for output in shown] == [True, False, True, True]
    assert (
        figure.texts[0].get_text() == "SIMULATED DATA"
        and (tmp_path / "t.csv").read_text() == "x,data\n1,simulated\n"
    )


def test_outside_jupyterlab_a_slider_holds_every_frame_and_progress_leaves_nothing(shown):
    page = Page("c", origin="survey")
    page.explore(
        lambda height: plots.panels(height=height)[0],
        page.progress([1, 2, 3], "Drawing"),
        label="h",
        caption="c",
        alt="a",
        start=1,
    )
    (slider,) = shown
    assert [image.has_attr("hidden") for image in slider("img")] == [True, False, True]
    assert len({image["src"] for image in slider("img")}) == 3


def test_figures_and_tables_are_numbered_apart_and_keep_their_numbers_when_run_again(shown):
    page = Page("c", origin="survey", numbered=True)
    for name in "a", "b", "a":
        page.table(pd.DataFrame({"x": [1]}), "Some.", name=name)
    page.figure(plots.panels()[0], "Some.", alt="Nothing.", name="b")
    captions = [output.figcaption.text for output in shown]
    assert captions == ["Table 1. Some.", "Table 2. Some.", "Table 1. Some.", "Figure 1. Some."]


def test_a_signed_matrix_tells_negative_from_positive():
    axes = plots.panels()[1]
    plots.matrix(axes, pd.DataFrame([[-0.8, 0, 0.8]]), top=1, signed=True)
    (image,) = axes.images
    (red, _, blue, _), zero, positive = image.to_rgba(image.get_array())[0]
    assert red > blue and positive[2] > positive[0] and min(zero) > 0.9


def test_an_outer_label_that_comes_back_is_shown_again(shown):
    index = pd.MultiIndex.from_arrays([list("aaba"), list("wxyz")])
    Page("c", origin="survey").table(pd.DataFrame({"v": range(4)}, index), "Some.", name="t")
    assert [label.text for label in shown[0].select("tbody th")] == ["a", "", "b", "a"]


def test_what_was_shown_can_be_taken_by_name_and_is_not_left_for_pyplot_to_show_again(shown):
    from matplotlib import pyplot

    page, frame = Page("mine", origin="simulated"), pd.DataFrame({"a": [1 / 3]})
    figure, _ = pyplot.subplots()
    for _ in range(2):
        page.figure(figure, "A caption.", alt="Nothing.", name="empty")
    page.table(frame, "A caption.", name="third")
    page.explore(
        lambda n: plots.panels(1, n)[0], [1, 2, 3], start=1, label="n", caption="C.", alt="A.", name="many"
    )
    frame.loc[0, "a"] = 0
    assert page.figures["empty"] is figure and len(figure.texts) == 1
    assert not pyplot.fignum_exists(figure.number)
    assert page.tables["third"].a[0] == 1 / 3 and len(page.figures["many"].axes) == 2
    with pytest.raises(KeyError, match="So far there are: empty and many"):
        page.figures["emtpy"]


def test_a_table_may_have_three_levels_of_labels(shown):
    index = pd.MultiIndex.from_arrays([list("aab"), list("mnm"), list("xyz")])
    Page("c", origin="survey").table(pd.DataFrame({"v": range(3)}, index), "Some.", name="t")
    assert [row.text.split() for row in shown[0].select("tbody tr")] == [list("amx0"), list("ny1"), list("bmz2")]


def test_at_other_settings_a_claim_shows_what_its_rule_says_and_that_they_are_not_the_papers(shown):
    page = Page("test", origin="survey", paper_settings=False)
    page.claims.number("size", "The size.", published=1, computed=2, tolerance=0, reason="a count", data="survey")
    page.show_claims()
    row = shown[-1].find("li", id="test.size")
    assert row.select_one(".label").text == "≠ differs at these settings, which are not the paper’s"
    assert row["data-verdict"] == "not checked" and "Here 2" in row.text
