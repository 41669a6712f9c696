"""What the words of a heading say: which figure a column holds, of whom, and in what unit."""

import re

from ..tables.words import TOTAL, plain

ACTIVE, DEFERRED, PENSIONER, IGNORE = STATUSES = ("active", "deferred", "pensioner", "ignore")

_STATUS_WORDS = {
    ACTIVE: r"actives?|employees?|employed|workers?|working|contribut(ors?|ing)|in service"
    r"|a[ck]ti(ve|even?|ef|v|fs?)",
    DEFERRED: r"deferreds?( pension(er)?s?)?|preserved|(terminated )?vested( terminated)?"
    r"|term(inated)? vesteds?|vested terms?|paid up|frozen|slapers?|gewezen|ausgeschiedene?",
    PENSIONER: r"pensioners?|retired|retirees?|annuitants?|beneficiar(y|ies)|in payment"
    r"|in pay status|in receipt|widow(er)?s?|rentner|gepensioneerden?|retraites?",
}
_NEGATION = r"non|not|un|ex|former|dead|deceased|died"
_FILLERS = r"members?|participants?|lives|deelnemers?"

# The first pattern that occurs in a heading gives its role. Those of None bar the later ones.
_ROLES = (
    (None, r"spouses?|partners?|marital|percent(age)?|pct|share|increase|contributions?|lump"),
    (None, r"next birthday"),
    ("age", r"age (\w+ )*birthday"),
    ("birth", r"dob|d o b|yob|\w*birth\w*|born|geburts\w*|geboorte\w*|naissance"),
    ("status", r"(member)?status|statut"),
    (None, r"date|id|ref|type|code|entry|hire|start|join\w*|retirement age|pension age|normal"),
    (None, r"ages? (at|on|of) (retirement|exit|leaving|death)|projected|expected|future|factor"),
    ("service", r"service|tenure|yos|dienstja\w+"),
    ("age", r"ages?|age(group|band)s?|alter\w*|leeftijd\w*"),
    ("pay", r"pay(roll)?|salar(y|ies|is)|wages?|earnings|compensation|\w*gehalt|loon|salaires?"),
    (None, r"pots?|values?|capital|liabilit\w+|reserves?|transfers?|accounts?|balances?|death"),
    (None, r"(widow(er)?|survivor|depend[ae]nt|orphan)s?( s)? (pension|benefit|annuit)\w*"),
    ("pension", r"pensions?|benefits?|annuit(y|ies)|allowances?|\w*rente|pensioen"),
)
_PEOPLE = rf"members|participants|lives|persons|people|(fe)?males?|(wo)?men|{_STATUS_WORDS[ACTIVE]}"
_PEOPLE += r"|deferreds?|pensioners?|retirees?|retired|annuitants|beneficiaries|widow(er)?s"
_COUNT = r"numbers?|no|n|num|(head ?|member )?counts?|anzahl|aantal|nombre|effectifs?"
_IDENTIFIER = r"id|ref\w*|(member(ship)?|employee|staff|payroll|policy|record) (number|no|nr|num)"
# Others, such as an employer's, are meant to repeat.
_OWN_IDENTIFIER = (
    r"((member(ship)?|employee|staff|person|participant) )?(id|ref|reference)( number| no)?"
    r"|(member(ship)?|employee|staff) (number|no|nr|num)"
)
_VALUES = {
    "means": r"averages?|avg|ave|mean|per (member|head|person|capita)|durchschnitt\w*|gemiddeld\w*",
    "totals": r"totals?|sum|aggregate|payroll|summe|gesamt\w*|totaal",
}
_MULTIPLES = {
    1e3: r"thousands?|(?<![\d.,])(1[,. ]?)?000s?(?!\d)|[$£€(] ?k\b|\bk ?[$£€]|\b(tsd|teur|keur)\b",
    1e6: r"millions?|[$£€] ?mn?\b|\bm ?[$£€]|\b(mio|mln|meur)\b",
    1e9: r"billions?|[$£€] ?bn\b",
    0.01: r"\b(pence|cents)\b",
}
# Payments a year. The first pattern that occurs decides, and that of None leaves a doubt.
_PERIODS = (
    (2, r"(semi|half) ?(annual|year)(ly)?|(6|six) ?monthly"),
    (1, r"12 ?month\w*|52 ?week\w*|annual\w*|yearly|per (year|annum)|p ?a"),
    (4, r"quarterly|(per|a) (quarter|qtr)"),
    (13, r"(4|four) ?week(s|ly)?"),
    (24, r"semi ?monthly|twice (monthly|a month)"),
    (26, r"fortnight(ly)?|(bi|2|two) ?weekly"),
    (None, r"(bi|\d|two|three) ?(month|week)\w*|daily|hourly|per (day|hour|period)|pay period"),
    (12, r"month(ly)?|mo|mth(ly)?|p ?c? ?m|monat\w*|mtl|maand\w*|mensuel\w*"),
    (52, r"week(ly)?|wk(ly)?|p ?w"),
)


def words(label: str, word: str = "[a-z]+") -> str:
    """'AvgPay_2024' becomes 'avg pay'."""
    return " ".join(re.findall(word, plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))))


def says(pattern: str, label: str) -> bool:
    return re.search(rf"\b({pattern})\b", words(label)) is not None


def role_of(heading: str) -> str | None:
    """One of birth, status, service, age, pay, pension and count, or None."""
    if "%" in heading or is_identifier(heading):
        return None
    name = words(re.sub(r"(?i)\bin[ _-](service|pay(ment)?)\b", "", heading))
    for role, pattern in _ROLES:
        if says(pattern, name):
            return role
    counts = re.fullmatch(rf"(({_COUNT}|{_PEOPLE}|of|total|all|in|thousands|s)( |$))+", name)
    return "count" if counts and says(f"{_COUNT}|{_PEOPLE}", name) else None


def is_identifier(heading: str) -> bool:
    return says(_IDENTIFIER, heading)


def identifies_member(heading: str) -> bool:
    return re.fullmatch(_OWN_IDENTIFIER, words(heading)) is not None


def status_of(label: str) -> str | None:
    """The status that a cell names, if it says nothing else."""
    name = " ".join(re.sub(rf"\b({_FILLERS})\b", "", words(label)).split())
    return next((s for s, pattern in _STATUS_WORDS.items() if re.fullmatch(pattern, name)), None)


def is_total(label: str) -> bool:
    """Whether a label is like "All ages" or "Total actives", and not like "Total disability"."""
    rest = re.sub(rf"\b({TOTAL}|grand|sub|ages?|years?|service|{_FILLERS})\b", "", words(label))
    is_bare = not rest.strip() or status_of(rest) is not None
    return is_bare and says(TOTAL, label) and not re.search(r"\d", label)


def status_in(title: str) -> str | None:
    """The one status that a title or a file's name speaks of."""
    name = re.sub(r"deferred pensioner", "deferred", words(title))
    found = [status for status, pattern in _STATUS_WORDS.items() if says(pattern, name)]
    return found[0] if len(found) == 1 and not says(_NEGATION, name) else None


def values_of(heading: str) -> str | None:
    """Whether a heading announces "means" or "totals". An average total pay is a mean."""
    return next((values for values, pattern in _VALUES.items() if says(pattern, heading)), None)


def multiple_of(heading: str) -> float:
    """1000 for a heading such as 'Pay (£000)'."""
    found = (size for size, pattern in _MULTIPLES.items() if re.search(pattern, plain(heading)))
    return next(found, 1.0)


def payments_a_year(label: str, unstated: int | None = 1) -> int | None:
    """None for a period of no fixed length, such as an hour's work."""
    name = words(label, r"[a-z]+|\d+")
    found = (count for count, pattern in _PERIODS if re.search(rf"\b({pattern})\b", name))
    return next(found, unstated)
