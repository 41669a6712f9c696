"""Sections of a report as words, rows and series, with no picture drawn."""

import contextlib
import re
from unittest import mock

from markupsafe import Markup, escape
from pages import plain

from irsdc._report.page import TEMPLATES, Page
from irsdc._report.sections import Writer

OPENING = ("opening", "cautions", "key_figures")


class Reading(Page):
    """In `text`, each cell of a table follows its heading, and each panel gives its labels."""

    def __init__(self, found, *sections):
        super().__init__("")
        self.rows, self.data, self.panels = {}, {}, {}
        figure = mock.MagicMock()
        with mock.patch.multiple(
            "irsdc._report.charts",
            blank_panels=lambda titles, **_: contextlib.nullcontext([figure] * len(titles)),
            draw=lambda panel, ax: self.panels.update({panel.title: panel}),
        ):
            writer = Writer(self, found)
            writer.context["plot"] = lambda name, caption, *_, **__: caption
            self.html = " ".join(" ".join(map(writer.section, sections)).split())
        labels = (f"{panel.title} {panel.xlabel}" for panel in self.panels.values())
        self.text = " ".join([plain(self.html), *labels]).strip()

    def table_markup(self, name, caption, rows, data=None):
        self.rows[name], self.data[name] = rows, data
        cells = [] if hasattr(rows, "columns") else [pair for row in rows for pair in row.items()]
        return escape(" ".join([name, caption, *(f"{head} {cell}" for head, cell in cells)]))

    def figure_markup(self, name, caption, panels):
        return escape(caption)

    @property
    def headline(self):
        return plain(re.search(r'"headline">(.*?)</p>', self.html)[1])

    @property
    def tone(self):
        return re.search(r'class="lead (\w+)"', self.html)[1]

    @property
    def items(self):
        return [plain(item) for item in re.findall(r"<li>(.*?)</li>", self.html)]


def phrase(found, template, macro, *arguments):
    """What one macro of a template says."""
    module = TEMPLATES.get_template(f"{template}.html").make_module(Writer(Page(""), found).context)
    return Markup(getattr(module, macro)(*arguments)).striptags()


def assert_says(readings, *phrases, but_not=()):
    readings = readings if isinstance(readings, list) else [readings]
    text = " ".join(getattr(reading, "text", reading) for reading in readings)
    missing = [phrase for phrase in phrases if phrase not in text]
    unwanted = [phrase for phrase in but_not if phrase in text]
    assert not missing + unwanted, f"{missing=}, {unwanted=} in: {text}"
