"""What the name of a column says about dates. A name is a hint, which the cells have to bear out.

Where a name gives no unit of time, the unit is "".
"""

import re

# The words for each unit of time, in English and the larger languages of western Europe.
_WORDS = {
    "year": "year jahr année annee año ano anno jaar år",
    "quarter": "quarter quartal trimestre kwartaal kvartal",
    "month": "month monat mois mes mês mese maand månad måned",
    "week": "week woche kalenderwoche semaine semana settimana vecka uge uke",
    "day": "day date tag jour día dia giorno dag",
    "weekday": "weekday",
    "hour": "hour stunde heure hora ora uur",
}
_SHORT = {
    "year": "yr",
    "quarter": "qtr",
    "month": "mo mon mth",
    "week": "wk kw",
    "day": "dy dom mday",
    "hour": "hr",
}
_UNITS = {word: unit for unit, words in [*_WORDS.items(), *_SHORT.items()] for word in words.split()}
_ANY_UNIT = "|".join(_UNITS)
_CALENDAR = "(?:.*mmwr|cdc|epi|iso|calendar){0,2}"
_OF = "ofthe|of|in|im|des|del|de|du|do|dela|van"
# A unit, perhaps with a longer one within which it is counted: "MMWR week no." or "DayofMonth".
_NAME = re.compile(
    rf"{_CALENDAR}(?P<unit>{_ANY_UNIT})(?:(?:{_OF})(?P<within>{_ANY_UNIT}))?(?:no|nr|num|number)?{_CALENDAR}"
)
_COUNTED_WITHIN = {"quarter": "year", "month": "year", "week": "year", "day": "month", "hour": "day"}


def part_named(name: str) -> str:
    """The part of a date that a name means: "day" for "DayofMonth", but none for "day_of_year"."""
    word, within = _words(name)
    unit = _UNITS.get(word, "")
    return unit if _UNITS.get(within) in (None, _COUNTED_WITHIN.get(unit)) else ""


def unit_named(name: str) -> str:
    """The unit of a column such as "quarter" or "day_of_week", which usually restates the date.

    Abbreviations do not count, because a name such as "MO" may well head the counts.
    """
    word, _ = _words(name)
    return next((unit for unit, words in _WORDS.items() if word in words.split()), "")


def part_mentioned(name: str) -> str:
    """The shortest part of a date that occurs in a name: "week" for "year_week"."""
    words = re.findall(r"[^\W\d_]+", re.sub("^year", "year ", name))
    units = set(map(part_named, words))
    return part_named(name) or next((unit for unit in reversed(_WORDS) if unit in units), "")


def _words(name: str) -> tuple[str, str]:
    match = _NAME.fullmatch(re.sub(r"[\W_]", "", name))
    return (match["unit"], match["within"]) if match else ("", "")
