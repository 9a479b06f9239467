"""Folding the part of a rendered page that is meant for a reviewer."""

from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup

SECTION = "for-the-reviewer"
OPEN_TO_LINK = """
function openToLink() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target?.closest("details.reviewer");
  if (fold) { fold.open = true; target.scrollIntoView(); }
}
addEventListener("hashchange", openToLink);
addEventListener("load", openToLink);
"""


def fold(page: Path) -> None:
    """Hide all that follows the heading "For the reviewer" behind one click, or a link to any part of it."""
    html = page.read_text(encoding="utf-8")
    if f'id="{SECTION}"' not in html:
        return
    soup = BeautifulSoup(html, "html.parser")
    section: Any = soup.find(id=SECTION)
    details = soup.new_tag("details", attrs={"class": "reviewer"})
    details.append(soup.new_tag("summary", string="Show the further checks and details"))
    details.extend(list(section.find(["h1", "h2", "h3"]).next_siblings))
    section.extend([details, soup.new_tag("script", string=OPEN_TO_LINK)])
    page.write_text(str(soup), encoding="utf-8")
