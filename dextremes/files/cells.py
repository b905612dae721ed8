"""What kind of thing one cell of text holds."""

import re
import unicodedata
from typing import Any

from .options import Options

BLANK, MISSING, TEXT, NUMBER, DAY = range(5)  # the kinds of cell
_LONGEST_VALUE = 60  # characters: no number or date is longer

_MISSING = {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "none", "missing", "\\n"}
_MISSING |= {".", "..", "...", ":", "?"}
MARKS = "¹²³⁰-₎ᵃᵇᶜᵈᵉ①-⓿❶-➓㉑-㉟㊱-㊿🄀-🄌"  # of footnotes: raised, lowered or circled
_FRACTIONS = "¼-¾⅐-⅟↉"
# Provisional, revised, see the footnote, and the like.
FLAG = rf"(?: ?[*†]+| ?[(\[][a-z][\w ]{{0,8}}[)\]]| [bdeprsu]{{1,2}}| ?[{MARKS}][{MARKS},)]*)"
# The last class of a table, such as "5 or more".
OPEN_CLASS = re.compile(
    r"(?:>=|≥|at least) ?(?P<least>\d.*)|(?:>|over|more than|plus de|mehr als|más de) ?(?P<above>\d.*)"
    r"|(?P<from>\d.*?) ?(?:\+|plus|(?:or|and|&|ou|et|und|oder|u\.|o|y|e|of|en) "
    r"(?:more|over|above|up|higher|greater|plus|mehr|más|mais|più|oltre|meer))"
)
# What stands in the place of a number, even if it is no count.
_NUMBER = re.compile(
    rf"[<>≤≥~=]{{0,2}} ?[-+−]?[.,]?\d[\d .,'’]*(e[-+]?\d+)?\+?{FLAG}?|-?inf(inity)?"
    r"|#\S+[!?]|=[^=]*"  # a spreadsheet's error or formula
    rf"|[{MARKS}]+\d+|[\d ]*[{_FRACTIONS}]"  # ¹41 or 41½
    r"|[-–—*]{1,2}|\[[a-z]\]|: [a-z]{1,2}|suppressed|confidential|withheld|redacted|(about|under) \d+"
)
YEAR = rf"(?:19|20)\d\d(?:\.0)?(?: ?[*(\[a-z{MARKS}].{{0,8}})?"  # perhaps with a footnote's mark
CLOCK = (
    r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?"  # hours, minutes and seconds
    r" ?([ap]m)? ?(z|utc|[a-z]{2,3}t)?"  # the half of the day, and the name of a zone
    r" ?(?:([-+]\d\d):?(\d\d)?)?"  # the hours and minutes ahead of UTC
)
# How the names of the months begin in English, French, German and Spanish.
MONTHS = ["jan|ene", "f[eé][bv]", "m[aä]r|mrz", "a[pvb]r", "ma[yi]", "jun|juin", "jul|juil", "aug|ao[uû]|ago"]
MONTHS += ["se[pt]", "o[ck]t", "nov", "d[eéi][cz]"]
_ENDINGS = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember|uar|ruar|z|i|v|vier|r|rier|s|let|l|tembre|obre|embre"
MONTH_NAME = rf"(?:{'|'.join(MONTHS)})(?:{_ENDINGS}|ro|rero|zo|o|io|sto|tiembre|ubre|iembre)?"
WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
DATE = re.compile(
    rf"(?:{WEEKDAY},? )?"
    r"(?:\d{4}([-/.])\d\d?\1\d\d?"  # 2020-12-24
    r"|\d\d?([-/.]) ?\d\d?\2 ?\d\d(?:\d\d)?"  # 24.12.2020
    r"|\d{4}[-/]\d\d?|\d\d?[-/]\d{4}"  # 2020-12 or 12/2020
    r"|\d{4}-\d\d-\d\d/\d{4}-\d\d-\d\d"  # a span of days
    r"|\d{4}[- ]?[mqw]\d\d?|q\d[- ]\d{4}"  # 2020M12, 2020-W52 or Q4 2020
    r"|\d{4}年\d\d?月(?:\d\d?日)?"
    # 24 Dec 2020 or Dec 24, 2020; and then 2020-Dec-24
    rf"|(?:\d\d?(?:st|nd|rd|th)?[-/. ]*)?{MONTH_NAME}[-/. ]*(?:\d\d?(?:st|nd|rd|th)?,? )?\d\d(?:\d\d)?"
    rf"|\d{{4}}[-/ ]{MONTH_NAME}(?:[-/ ]\d\d?)?)(?:(?:[t:]|,? ){CLOCK})?"
    rf"|[a-z]{{3}} {MONTH_NAME} +\d\d? {CLOCK} \d{{4}}(?: [-+]\d{{4}})?",  # as git and Unix's date write it
    re.IGNORECASE,
)
# How a line of explanation begins: "Source: ...", a footnote's mark, a rule.
REMARK = re.compile(
    r'"?(?:[^\W\d][^\d:,;\t"]{1,30}(?<! ):(?: +[^\s\d]|[ ,;\t"]*$)|(?:sources?|notes?|quelle|fuente|fonte) ?:'
    rf"|[{MARKS}]+\)? ?[a-z]"
    r"|[©*†]|[(\[]\w{1,2}[)\]] |\d\) |[-_=`]{3}|\(\d+ rows)",
    re.IGNORECASE,
)


def key(text: Any) -> str:
    """A spelling in which case and spacing do not matter, nor the decimals of 9999.0."""
    plain = str(text)
    if not plain.isascii():  # the normal form of 41¹ would be 411
        plain = re.sub(f"[^{MARKS}{_FRACTIONS}]+", lambda run: unicodedata.normalize("NFKC", run[0]), plain)
    plain = " ".join(plain.casefold().split())
    return re.sub(r"^(-?\d+)\.0$", r"\1", plain) if plain.endswith(".0") else plain


def settled(options: Options) -> dict[str, int | None]:
    """The cells whose meaning is known in advance: a count, or None for a missing one."""
    marks = ["", *(_MISSING if options.keep_default_na else ()), *options.na_values]
    return dict.fromkeys(map(key, marks)) | {key(cell): n for cell, n in options.replace.items()}


def kind(cell: str, known: dict[str, int | None]) -> int:
    """BLANK, MISSING, TEXT, NUMBER or DAY. `known` comes from `settled`."""
    if not cell:
        return BLANK
    if (text := key(cell)) in known:
        return MISSING if known[text] is None else NUMBER
    if text.isdigit():
        return NUMBER
    if len(text) > _LONGEST_VALUE:
        return TEXT
    if DATE.fullmatch(text):
        return DAY
    return NUMBER if _NUMBER.fullmatch(text) or OPEN_CLASS.fullmatch(text) else TEXT
