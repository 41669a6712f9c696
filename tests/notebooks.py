"""The example notebook, running in Jupyter and open in a real browser."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parent.parent / "examples" / "sliders.ipynb"
# Resolves with the milliseconds from a key that moves the slider to the next picture's first frame.
_MOVE = """async (handle) => {
    const image = document.querySelector("img.widget-image");
    const loaded = new Promise(done => image.addEventListener("load", done, {once: true}));
    const start = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", {key: "PageUp", bubbles: true}));
    await loaded;
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""


@contextlib.contextmanager
def open_notebook(folder):
    """A browser tab in which every cell has run. The server listens on the loopback alone."""
    api = pytest.importorskip("playwright.sync_api")
    pytest.importorskip("notebook")
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    shutil.copy(NOTEBOOK, folder)
    token, home = secrets.token_hex(16), str(folder / "jupyter")
    environment = os.environ | {
        f"JUPYTER_{part}_DIR": home for part in ("CONFIG", "DATA", "RUNTIME")
    }
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--log-level=ERROR"]
    command = [sys.executable, "-m", "notebook", *options, f"--IdentityProvider.token={token}"]
    server = subprocess.Popen(command, cwd=folder, env=environment)
    try:
        port = _port_of(server, Path(home))
        with api.sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program)
            tab = browser.new_page(viewport={"width": 1300, "height": 900})
            _run_cells(api, tab, f"http://127.0.0.1:{port}/notebooks/{NOTEBOOK.name}?token={token}")
            yield tab
    finally:
        server.terminate()
        server.wait()


def _run_cells(api, tab, address):
    """A busy Jupyter can lose a command that comes as its kernel connects, so this tries again."""
    for seconds in (20, 30, 45, 90):
        tab.set_default_timeout(1000 * seconds)
        with contextlib.suppress(api.TimeoutError):
            tab.goto(address)
            idle = tab.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]")
            idle.wait_for(state="attached")
            tab.wait_for_timeout(2000)
            tab.get_by_role("menuitem", name="Run", exact=True).click()
            tab.locator("#jp-mainmenu-run").get_by_text("Run All Cells", exact=True).click()
            tab.locator("img.widget-image").wait_for()
            return
        print(f"No picture within {seconds} s:", tab.locator("body").inner_text())
    pytest.fail("the notebook never showed its picture")


def _port_of(server, runtime):
    for _ in range(600):
        assert server.poll() is None, "Jupyter stopped"
        for file in runtime.glob("jpserver-*.json"):
            with contextlib.suppress(ValueError):
                return json.loads(file.read_text())["port"]
        time.sleep(0.2)
    raise TimeoutError("Jupyter did not start")


def move(tab, label):
    """Move a slider up by five steps. Return the seconds until its picture shows."""
    handle = tab.locator(".widget-slider", has_text=label).locator(".noUi-handle")
    return handle.evaluate(_MOVE) / 1000
