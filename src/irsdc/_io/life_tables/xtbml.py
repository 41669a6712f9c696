"""XTbML, the format of the Society of Actuaries' tables, brought to a table with a row an age."""

import os
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

import numpy as np

from ..tables.loading import unpacked
from ..tables.options import FileOptions
from ..tables.origin import listing
from ..tables.table import Table
from ..tables.text_files import first_bytes, read_lines


def read_xtbml(file: object, options: FileOptions) -> Table | None:
    """The table in an XTbML file, or None for anything else."""
    if not isinstance(file, str | os.PathLike):
        return None
    with unpacked(file) as (path, origin):
        if b"<XTbML" not in first_bytes(path).replace(b"\0", b""):
            return None
        parser: XMLPullParser[Element] = XMLPullParser(["start"])
        lines: dict[Any, int] = {}
        try:
            for line_number, line in enumerate(read_lines(path, origin, options), 1):
                # Blanks before the opening declaration are not XML, but they do no harm.
                parser.feed(line if lines else line.lstrip())
                lines |= {event[-1]: line_number for event in parser.read_events()}
            parser.close()
        except ParseError as error:
            raise origin.error(f"this is not valid XML: {error}") from None
    options.refuse_unused(f"{origin.name!r} is an XTbML file", "rows")
    root = next(iter(lines))
    content = root.findtext(".//{*}ContentType", "mortality").strip()
    if not options.values and not re.search("(?i)mortality|life|cso", content):
        doubt = f"it holds {content!r}, and not a life table; to read it all the same, pass "
        raise origin.error(doubt, options.flag("values"))

    tables = {str(number): table for number, table in enumerate(root.findall("{*}Table"), 1)}
    axes = {
        number: [axis.get("id", "").lower() for axis in table.findall(".//{*}AxisDef")]
        for number, table in tables.items()
    }
    number = str(options.sheet or 1)
    is_open = options.sheet is None and len(tables) > 1
    if is_open or sorted(axes.get(number, [])) not in (["age"], ["age", "year"]):
        found = listing(f"{each} is by {' and '.join(names)}" for each, names in axes.items())
        complaint = f"one table by age, or by age and year, is needed ({found}); choose with "
        raise origin.error(complaint, options.flag("sheet"))
    if tables[number].findtext(".//{*}ScalingFactor", "0").strip() not in ("0", ""):
        raise origin.error("its numbers have a ScalingFactor; save them unscaled, as CSV")

    cells = [
        (lines[y], [outer.get("t", ""), y.get("t", ""), (y.text or "").strip()])
        for outer in tables[number].findall("{*}Values/{*}Axis")
        for y in outer.findall(".//{*}Y")
    ]
    if not cells:
        raise origin.error("there are no rows of numbers")
    header = [*axes[number], "qx" if re.search("(?i)mortality|cso", content) else "value"]
    texts = np.array([row[-len(header) :] for _, row in cells], dtype="T")
    title = root.findtext(".//{*}TableName", "")
    return Table(
        origin, options, [header], texts, np.array([n for n, _ in cells]), True, ".", [title]
    )
