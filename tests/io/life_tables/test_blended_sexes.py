"""Men and women in one life table."""

import numpy as np
import pytest
from reader_files import life_expectancy, refusal, write

from irsdc import read_life_table

pytestmark = pytest.mark.filterwarnings("ignore:.* stops at age")
ROWS = [
    ["Age", "Male", "Female"],
    [64, 0.25, 0.125],
    [65, 0.5, 0.25],
    [66, 0.75, 0.5],
    [67, 1, 0.75],
    [68, "", 1],
]


def test_the_share_of_men_falls_as_they_die(tmp_path):
    table = read_life_table(write(tmp_path, ROWS), male_share=0.6)
    # Of 600 men and 400 women at 65, there live 300 and 300, then 75 and 150, then 37.5 women.
    expected = [0.2, 1 - 600 / 1000, 1 - 225 / 600, 1 - 37.5 / 225, 1]
    assert table.first_age == 64
    np.testing.assert_allclose(table.death_probabilities, expected)
    assert "60% men at age 65" in table.sources[0].content


@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_an_annuity_on_the_blend_is_the_mix_of_the_annuities(tmp_path, share):
    path = write(tmp_path, ROWS)
    men, women = (life_expectancy(read_life_table(path, sex=sex)) for sex in ("male", "female"))
    blend = life_expectancy(read_life_table(path, male_share=share))
    assert blend == pytest.approx(share * men + (1 - share) * women)


def test_what_cannot_be_blended_is_refused(tmp_path):
    path = write(tmp_path, ROWS)
    assert "blend them with male_share=" in refusal(read_life_table, path)
    assert "not both" in refusal(read_life_table, path, male_share=0.5, sex="male")
    assert "60% is 0.6" in refusal(read_life_table, path, male_share=60)
    assert "ends at age 67" in refusal(read_life_table, path, male_share=0.5, retirement_age=68)
    path = write(tmp_path, [row[::2] for row in ROWS])
    assert "one for women" in refusal(read_life_table, path, male_share=0.5)
