"""What a reader records in a `Source`: what it took a file to hold, and what looked odd."""

NOTES = {
    "dividends": "if these prices leave dividends out, give a dividend yield, or mu is too low",
    "holidays": "dates without a price, taken as holidays: {:,}",
    "blank_ends": "rows without a value at the ends of {}: {:,}",
    "closure": "{} has no values between {} and {}, which is taken as a closure of the market",
    "early_close": "{} ends on {}, so the month's last weekday is taken as a holiday",
    "jump": "the return of {} is {:+.0%}; check for a misprint or a stock split",
    "averages": "successive returns have a correlation of {:.2f}; if the prices are averages and "
    "not closes, sigma is too low",
}
UNITS = {None: "", "percent": " in percent", "fraction": " as fractions"}
