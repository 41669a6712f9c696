"""The README is the site's front page, and its tables of pages give the site's order."""

import re
from pathlib import Path

README = Path(__file__).parents[2] / "README.md"


def front_page() -> str:
    text = README.read_text("utf-8")
    contents = [
        _toctree(caption, re.findall(r"^\| \[.*?\]\(docs/(.*?)\.md\)", table, re.MULTILINE))
        for caption, table in re.findall(r"^\| (.*?) \| For \|\n((?:\|.*\n)+)", text, re.MULTILINE)
    ]
    # Links start from the repository's root, and the site's from docs.
    text = re.sub(r"\]\((?!#)", "](../", text).replace("](../docs/", "](")
    return "\n".join([text, *contents])


def _toctree(caption: str, pages: list[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""])


def _read(app, page: str, source: list[str]) -> None:
    if page == "index":
        app.env.note_dependency(README)
        source[0] = front_page()


def setup(app) -> dict[str, bool]:
    app.connect("source-read", _read)
    return {"parallel_read_safe": True}
