"""Tables by age, year and sex, which populations and life tables both are."""
