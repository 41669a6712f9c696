"""The report on the example scheme is short, and its first printed page holds the decision."""

import re
import shutil
import subprocess

import pytest
from pages import check_in_a_browser, check_self_contained, plain

import irsdc
from irsdc._io.study_files.example import copy_example

pytestmark = pytest.mark.filterwarnings("ignore::irsdc.EstimateWarning")
PROPOSED = irsdc.Policy(0.16, 0.035)


def prose(html):
    """Every word before the appendices, captions included, but for menus and tables' cells."""
    body, _ = re.split(r"<h2[^>]*>Appendix A", html)
    return plain(re.sub(r"<(title|nav|thead|tbody)>.*?</\1>", "", body, flags=re.DOTALL)).split()


def write_report(folder, several, as_in_the_tutorial=False):
    study = irsdc.read_study(copy_example(folder / "scheme"))
    options = study.options | {"paths": 512, "stresses": irsdc.Surprise(-0.02)}
    if as_in_the_tutorial:
        options |= {"plan": study.plan.with_horizon(300), "fairness": irsdc.Fairness(0)}
    policy = {"current": study.policy, "proposed": PROPOSED} if several else study.policy
    with pytest.MonkeyPatch.context() as patch:
        # The best policies under other assumptions are named only in an appendix.
        patch.setattr("irsdc._report.sensitivity.Sensitivity._best", lambda *_: None)
        return irsdc.report(
            study.market, policy, solvency=study.solvency, out=folder / "report", **options
        )


@pytest.mark.parametrize(("several", "as_in_the_tutorial"), [(False, False), (True, True)])
def test_the_decision_is_on_one_page_and_the_prose_is_short(tmp_path, several, as_in_the_tutorial):
    page = write_report(tmp_path, several, as_in_the_tutorial)
    html = check_self_contained(page.parent)
    assert 500 < len(prose(html)) <= 1200
    check_in_a_browser(page, tmp_path)
    command = [shutil.which("pdftotext"), "-raw", "-l", "1", tmp_path / "page.pdf", "-"]
    printed = "".join(subprocess.check_output(command, encoding="utf-8").split())
    questions = re.findall(r"<dt>(.*?)</dt>", html)
    for start in ("What is", "Who gains", "Who pays", "What if we are wrong"):
        assert any(question.startswith(start) for question in questions)
    for answer in re.findall(r"<dd>(.*?)</dd>", html, re.DOTALL):
        assert "".join(plain(answer).split()) in printed
