"""One life table for men and women together.

The survivors are mixed, not the death probabilities. Men die sooner, so their share falls with age,
and only then is an annuity on the blend worth the mix of the two annuities.
"""

from dataclasses import replace

import numpy as np

from ..._errors import InputError, Option
from ..._inputs.membership.life_table import LifeTable, survival_from


def blended(male: LifeTable, female: LifeTable, male_share: float, age: int) -> LifeTable:
    """The table of a group of whom `male_share` are men at `age`, and at every age before it."""
    if (last := min(male.last_age, female.last_age)) < age:
        complaint = f"the sexes cannot be blended: one table ends at age {last}, before "
        raise InputError(complaint, Option("retirement_age", str(age)))
    first = max(male.first_age, female.first_age)
    before = np.zeros(age - first)
    living = np.zeros(max(male.last_age, female.last_age) - age + 2)
    for table, share in ((male, male_share), (female, 1 - male_share)):
        before += share * table.death_probabilities[first - table.first_age : age - table.first_age]
        survival = survival_from(table, age)
        living[: len(survival)] += share * survival
    alive = living[:-1] > 0
    chances = np.append(before, 1 - living[1:][alive] / living[:-1][alive])

    (men,), (women,) = male.sources, female.sources
    mix = f"survivors blended, with {100 * male_share:.4g}% men at age {age}"
    notes = tuple(dict.fromkeys(men.notes + women.notes))
    source = replace(men, content=f"{men.content}; {women.content}; {mix}", notes=notes)
    return LifeTable(chances, first, sources=(source,))
