"""Summaries in a terminal and in a notebook."""

from examples_of_results import results

import irsdc


def test_a_summary_opens_with_its_conclusion_and_fits_a_screen_or_so():
    comparison = irsdc.compare("M2", irsdc.Policy(0.3, 0.1), paths=1000)
    short, whole = comparison.summary(), comparison.summary(all_rows=True)
    assert short.startswith("Against pure DC")
    assert len(short.splitlines()) <= 36

    def generations(text):
        firsts = (line.split()[0] for line in text.splitlines() if line.startswith("    "))
        return [int(word) for word in firsts if word.isdigit()]

    assert generations(short) == [1, *range(10, 81, 10)]
    assert generations(whole) == list(range(1, 81))
    assert "9 of 80 rows" in short


def test_a_notebook_shows_the_same_figures():
    fund = irsdc.simulate_fund("M2", irsdc.Policy(0.3, 0.1), plan=irsdc.Plan(3, 5), paths=100)
    page = fund._repr_html_()
    assert fund.welfare.summary() in page
    assert all(f"<td>{value:.3f}</td>" in page for value in fund.certainty_equivalents)
    for result in results().values():
        assert result._repr_html_().startswith("<div")
