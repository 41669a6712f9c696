"""The site that Sphinx builds from the manual, as a reader without a network meets it."""

import re
import shutil
import subprocess
import sys
import zlib

import pytest
from manual.following import PAGES, ROOT

import irsdc

_WRITTEN = ["index", *(page.stem for page in PAGES if page.stem not in ("README", "index"))]
_TOO_WIDE = """[...document.querySelectorAll("article :is(.math-wrapper, .table-wrapper, pre)")]
    .filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText.slice(0, 60))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_parser", reason="needs the docs extra")
    folder = tmp_path_factory.mktemp("site")
    options = ["--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs/site"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, ROOT / "docs", folder], check=True)
    return folder


@pytest.fixture(scope="module")
def tab():
    api = pytest.importorskip("playwright.sync_api")
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs Chromium")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program).new_page(offline=True)


def test_every_public_name_is_in_the_reference(site):
    inventory = zlib.decompress((site / "objects.inv").read_bytes().split(b"\n", 4)[4]).decode()
    described = set(re.findall(r"^irsdc\.(\S+) py:", inventory, re.MULTILINE))
    public = {*irsdc.__all__, *(f"plots.{name}" for name in irsdc.plots.__all__)} - {"plots"}
    assert public - described == set()
    assert {"FundResult.summary", "Plan.with_horizon", "Comparison.standings"} <= described


@pytest.mark.parametrize("page", _WRITTEN)
def test_a_page_renders_offline(site, tab, page):
    requests = []

    def note(request):
        requests.append(request.url)

    tab.on("request", note)
    tab.goto((site / f"{page}.html").as_uri())
    tab.evaluate("window.MathJax?.startup?.promise.then(() => document.fonts.ready)")
    tab.remove_listener("request", note)
    assert [url for url in requests if not url.startswith(site.as_uri())] == []
    assert tab.locator("mjx-container").count() == tab.locator(".math:not(.math-wrapper)").count()
    assert tab.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert tab.evaluate(_TOO_WIDE) == []


def test_the_search_finds_pages_and_names(site, tab):
    tab.goto((site / "search.html").as_uri() + "?q=corridor")
    tab.locator("ul.search a", has_text="Pensions for life").first.wait_for()
    assert tab.locator("ul.search a", has_text="irsdc.Corridor").count() > 0
