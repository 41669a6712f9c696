"""Reading a finished page, as text and in a browser."""

import html
import re
import shutil
import subprocess

import pytest


def plain(markup):
    """The words of some HTML, on one line."""
    markup = re.sub(r"<style>.*?</style>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


def rows_of(markup, name):
    """The cells of a table, by the first cell of each row."""
    table = re.search(rf'<table id="{name}".*?</table>', markup, re.DOTALL)[0]
    rows = (re.findall(r"<td[^>]*>(.*?)</td>", row) for row in table.split("<tr>"))
    return {plain(cells[0]): [plain(cell) for cell in cells[1:]] for cells in rows if cells}


def check_self_contained(folder):
    markup = (folder / "index.html").read_text("utf-8")
    links = re.findall(r'(?:src|href)="([^"]*)', markup)
    assert all(link.startswith(("data:", "#")) for link in links)
    assert markup.count("<img") == len(list(folder.glob("files/*.png"))) > 0
    assert markup.count("<table") == len(list(folder.glob("files/*.csv"))) > 0
    assert not re.search(r"\b(nan|inf)\b", plain(markup))
    return markup


_OVERFLOWING = """[...document.querySelectorAll("main *")].filter(element =>
    element.getBoundingClientRect().right > document.documentElement.clientWidth + 0.5
    || element.clientWidth && element.scrollWidth > element.clientWidth + 1
).map(element => element.outerHTML.slice(0, 80))"""
_NARROWEST_PICTURE = "Math.min(...[...document.images].map(image => image.width))"
# The width inside the margins of an A4 sheet, in CSS pixels.
_PAPER_WIDTH = 680


def check_in_a_browser(page, folder):
    """Nothing overflows on a desktop, a phone or paper, and every word of every table prints."""
    api = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not (program and shutil.which("pdftotext")):
        pytest.skip("needs Chromium and pdftotext")
    with api.sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program).new_page()
        tab.goto(page.as_uri())
        for media, width in (("screen", 1280), ("screen", 390), ("print", _PAPER_WIDTH)):
            tab.emulate_media(media=media)
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate(_OVERFLOWING) == [], (media, width)
            # A panel is drawn 442 pixels wide, so at 350 its lettering is still 10 pixels high.
            assert width != 390 or tab.evaluate(_NARROWEST_PICTURE) >= 350
        cells = tab.locator("td:not(.long), dd").all_text_contents()
        tab.pdf(path=folder / "page.pdf", format="A4")
    command = ["pdftotext", "-raw", folder / "page.pdf", "-"]
    printed = "".join(subprocess.check_output(command, encoding="utf-8").split())
    words = " ".join(cells).split()
    assert len(words) > 200
    assert [word for word in set(words) if printed.count(word) < words.count(word)] == []
