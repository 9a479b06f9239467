"""A Sphinx extension that makes the search find, and put first, the pages that are about a word."""

import json
import re
from collections import Counter
from functools import cache
from typing import Any

from docutils import nodes
from sphinx.search.en import SearchEnglish

OFTEN = 10
# A number such as 6.2 is one word. Sphinx drops a word of digits alone, so a whole number gets a point after it.
SPLITTER = r"""
var splitQuery = (query) =>
  (query.match(/\d+\.\d+|[\p{L}\p{N}_]+/gu) ?? []).map((word) => word.replace(/^\d+$/, "$&."));
"""
IN_THE_BROWSER = """
Scorer.title = 30; // above any entry of the library's page
var Porter = Stemmer;
Stemmer = function () {
  const porter = new Porter();
  this.stemWord = (word) => WHOLE.find((whole) => word.startsWith(whole)) ?? porter.stemWord(word);
};
"""


class English(SearchEnglish):
    """It keeps whole the words of ``html_search_options: {unstemmed: [...]}``, such as a noun that ends in -ing."""

    js_splitter_code = SPLITTER

    def split(self, input: str) -> list[str]:
        return [f"{word}." if word.isdigit() else word for word in re.findall(r"\d+\.\d+|\w+", input)]

    def init(self, options: dict[str, Any]) -> None:
        super().init(options)
        self._whole = options.get("unstemmed", [])
        self.stem = cache(self.stem)  # type: ignore[method-assign]
        self.js_stemmer_code += IN_THE_BROWSER.replace("WHOLE", json.dumps(self._whole))

    def stem(self, word: str) -> str:
        return next(filter(word.lower().startswith, self._whole), None) or super().stem(word)


def setup(app: Any) -> None:
    app.add_search_language(English)
    app.connect("doctree-resolved", _promote)


def _promote(app: Any, page: nodes.document, name: str) -> None:
    """Sphinx does not count words. So one that a page's prose often uses is made to rank like one in a heading."""
    index = app.builder.indexer
    prose = " ".join(text for text in page.findall(nodes.Text) if isinstance(text.parent, nodes.paragraph))
    for stem, count in Counter(map(index.lang.stem, index.lang.split(prose))).items():
        if count >= OFTEN and index.lang.word_filter(stem):
            index._title_mapping.setdefault(stem, set()).add(name)
