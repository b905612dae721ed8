"""What the name of a column says about dates. A name is a hint, which the cells have to bear out.

Where a name gives no unit of time, the unit is "".
"""

import re

# The words for each unit of time, in English and the larger languages of western Europe.
_WORDS = {
    "year": "year|jahr|année|annee|año|ano|anno|jaar|år",
    "quarter": "quarter|quartal|trimestre|kwartaal|kvartal",
    "month": "month|monat|mois|mes|mês|mese|maand|månad|måned",
    "week": "week|woche|kalenderwoche|semaine|semana|settimana|vecka|uge|uke",
    "day": "day|date|tag|jour|día|dia|giorno|dag",
    "hour": "hour|stunde|heure|hora|ora|uur",
}
_SHORT = {
    "year": "yr",
    "quarter": "qtr",
    "month": "mo|mon|mth",
    "week": "wk|kw",
    "day": "dy|dom|mday",
    "hour": "hr",
}
_CALENDAR = "(?:.*mmwr|cdc|epi|iso|calendar){0,2}"
_OF = "(?:ofthe|of|in|im|des|del|de|du|do|dela|van)"
_NUMBERED = "(?:no|nr|num|number)?"
_COUNTED_WITHIN = {"quarter": "year", "month": "year", "week": "year", "day": "month", "hour": "day"}


def _pattern(unit: str) -> str:
    within = f"(?:{_OF}(?:{_WORDS[_COUNTED_WITHIN[unit]]}))?" if unit in _COUNTED_WITHIN else ""
    return f"{_CALENDAR}(?:{_WORDS[unit]}|{_SHORT[unit]}){within}{_NUMBERED}{_CALENDAR}"


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub("^year", "year ", name))


def other_words(name: str) -> set[str]:
    """What a name says besides its unit of time: "event" for "event_day"."""
    return set() if part_named(name) else {word for word in _words(name) if not part_named(word)}


def part_named(name: str) -> str:
    """The part of a date that a name means, and nothing else: "day" for "DayofMonth", but not "day_cases"."""
    return next((unit for unit in _WORDS if re.fullmatch(_pattern(unit), _letters(name))), "")


def part_mentioned(name: str) -> str:
    """The shortest unit of time in the name of a column of dates: "week" for "year_week"."""
    if unit := part_named(name):
        return unit
    units = set(map(part_named, _words(name)))
    return next((unit for unit in reversed(_WORDS) if unit in units), "")


def unit_restated(name: str) -> str:
    """The unit of a column such as "quarter" or "day_of_week", which usually restates the date.

    Abbreviations do not count, because a name such as "MO" may well head the counts.
    """
    any_unit = "|".join(_WORDS.values())
    for unit, words in _WORDS.items():
        pattern = f"{_CALENDAR}(?:week)?(?:{words})(?:{_OF}(?:{any_unit}))?{_NUMBERED}"
        if re.fullmatch(pattern, _letters(name)):
            return unit
    return ""
