"""The report on the example scheme is short, and its first printed page holds the decision."""

import re
import shutil
import subprocess
from dataclasses import replace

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


def write_report(folder, case):
    study = irsdc.read_study(copy_example(folder / "scheme"))
    options = study.options | {"paths": 512, "stresses": irsdc.Surprise(-0.02)}
    policy = study.policy if case == "one policy" else {"current": study.policy, "new": PROPOSED}
    if case == "three, and closing":
        policy["other"] = irsdc.Policy(0.2, 0.1)
        options["plan"] = replace(study.plan, closure=irsdc.Closure(20))
        options["stresses"] = [irsdc.Surprise(-0.03), irsdc.Surprise(mortality=0.7)]
    if case == "two, and fair":
        options |= {"plan": study.plan.with_horizon(300), "fairness": irsdc.Fairness(0)}
    with pytest.MonkeyPatch.context() as patch:
        # The best policies under other assumptions are named only in an appendix.
        patch.setattr("irsdc._report.sensitivity.Sensitivity._best", lambda *_: None)
        return irsdc.report(
            study.market, policy, solvency=study.solvency, out=folder / "report", **options
        )


@pytest.mark.parametrize("case", ["one policy", "two, and fair", "three, and closing"])
def test_the_decision_is_on_one_page_and_the_prose_is_short(tmp_path, case):
    page = write_report(tmp_path, case)
    html = check_self_contained(page.parent)
    assert 500 < len(prose(html)) <= 1200
    check_in_a_browser(page, tmp_path)
    command = [shutil.which("pdftotext"), "-raw", "-l", "1", tmp_path / "page.pdf", "-"]
    printed = "".join(subprocess.check_output(command, encoding="utf-8").split())
    questions = re.findall(r"<dt>(.*?)</dt>", html)
    for start in ("What is", "Who gains", "Who pays", "What if we are wrong"):
        assert any(question.startswith(start) for question in questions)
    # Only the last question may run over, and only in the longest case.
    decision = html.partition("How sure is this?")[0] if case == "three, and closing" else html
    for answer in re.findall(r"<dd>(.*?)</dd>", decision, re.DOTALL):
        assert "".join(plain(answer).split()) in printed
