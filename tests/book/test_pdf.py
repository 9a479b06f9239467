import re

import pytest
from pypdf import PdfReader

from capelin_lib._paths import PROJECT
from capelin_lib.publish import pdf
from capelin_lib.publish.project import Project

pytestmark = pytest.mark.book


def test_the_pdf_has_contents_that_point_right_and_maths_and_figures(build, tmp_path):
    pdf.write(build / "html", Project(PROJECT).pages, tmp_path / "book.pdf")
    pages = PdfReader(tmp_path / "book.pdf").pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    for title in "Lunar-nodal cycles", "The anatomy of a collapse", "Bibliography":
        number = int(re.search(rf"{title} ?(\d+)", " ".join(texts[:2]))[1])
        assert title in texts[number - 1] and number > 2
    assert not [text for text in texts if r"\frac" in text or r"\(" in text]
    assert sum(len(page.images) for page in pages) >= len(list(build.glob("results/*/*.png"))) > 50
