"""Sphinx's settings. `make docs` builds the site from the pages one folder up."""

import sys
from pathlib import Path

import irsdc

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

project = "irsdc"
release = irsdc.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "sphinx_copybutton",
    "front_page",
    "reference_pages",
]
exclude_patterns = ["site"]
templates_path = [str(HERE / "templates")]

# The pages keep to the Markdown that GitHub renders too: $x$, and fences marked "math".
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
# The menu's other renderers and its speech engine would be fetched from the network.
mathjax3_config = {"options": {"enableMenu": False}}
# Dashes only: a quoted value in a docstring keeps its straight quotes.
smartquotes_action = "D"

# `Plan` in a docstring links to that class.
default_role = "py:obj"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_param = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"irsdc {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
copybutton_exclude = ".linenos, .gp, .go"
