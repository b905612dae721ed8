"""Read the days of a column, without their times, in the one format that fits most of them."""

import re

import pandas as pd

from .cells import FLAG, MONTHS, WEEKDAY
from .options import SeriesOptions
from .weeks import weeks_by_guess

# For dates spelt by `plain`, in which a named month is m12.
_FORMATS = ["%Y %m %d", "%Y %m", "%Y", "%m %Y"]
_FORMATS += ["%d m%m %Y", "m%m %d %Y", "%Y m%m %d", "%Y m%m", "m%m %Y", "%d m%m %y", "m%m %y"]
_FORMATS += ["m%m %Y %d", "%m %Y %d"]  # a column of months, and then one of days
_DAY_FIRST, _MONTH_FIRST = ["%d %m %Y", "%d %m %y"], ["%m %d %Y", "%m %d %y"]
_ORDERS = {None: _DAY_FIRST + _MONTH_FIRST, True: _DAY_FIRST, False: _MONTH_FIRST}  # by dayfirst
_SAMPLE = 100  # dates on which a format is tried before it is tried on all
# Weekdays, the "th" of 24th, the Chinese signs for year, month and day, and the decimals of 2020.0.
_ORNAMENT = re.compile(rf"^{WEEKDAY}|(?<=\d)(st|nd|rd|th)\b|[年月日]|(?<=^\d{{4}})\.0$")
_AFTERWORD = re.compile(rf"{FLAG}$|(?<=-\d\d)/\d{{4}}-.*")  # a flag, or the end of a span of days


def plain(text: str) -> str:
    """Numbers between single spaces: "thu, 24th dec. 2020" becomes "24 m12 2020"."""
    text = _AFTERWORD.sub("", _ORNAMENT.sub(" ", text))
    text = re.sub(r"q([1-4])", lambda quarter: f"m{3 * int(quarter[1]) - 2}", text)  # its first month
    words = re.findall(r"[mw]?\d+|[^\W\d]+", text)
    for position, word in enumerate(words):
        if word.isalpha():
            months = (f"m{n}" for n, names in enumerate(MONTHS, 1) if re.match(names, word))
            words[position] = next(months, word)
    return _with_parts_apart(" ".join(words))


def _with_parts_apart(text: str) -> str:
    """202012 becomes "2020 12", and 20201224 becomes "2020 12 24"."""
    return re.sub(r"^(\d{4})(\d\d)(\d\d)?\b", lambda date: " ".join(filter(None, date.groups())), text)


def read_days(texts: pd.Series, heading: str, options: SeriesOptions) -> pd.Series:
    """The dates, with NaT for those in another format. `heading` holds the names of their columns."""
    codes, distinct = pd.factorize(texts)
    written = _first_of_two_years(pd.Series(distinct, dtype=object), options)
    spelled = written.map(plain)
    days = weeks_by_guess(spelled, heading, options)
    if days is None:
        days = _in_best_format(written, spelled.where(_usual_marks(written), ""), options)
    return days.iloc[codes].set_axis(texts.index)


def _first_of_two_years(written: pd.Series, options: SeriesOptions) -> pd.Series:
    """If every date is a span such as 2005-06, keep its first year. A single one may be June 2005."""
    spans = written.str.extract(r"^(\d{4})[-/](?:\d\d)?(\d\d)$").astype(float)
    next_year = (spans[0] + 1) % 100
    if len(written) < 2 or not next_year.eq(spans[1]).all():
        return written
    options.notes.append(
        f"Dates such as {written[0]!r} look like financial or school years, so each date is read as the "
        "first of two years. If the dates are months, give date_format=, such as '%Y-%m'."
    )
    return written.str[:4]


def _usual_marks(written: pd.Series) -> pd.Series:
    """Which dates have the usual punctuation: 01/02/2020 among 13.01.2020 may be in another order."""
    in_digits = written.map(lambda text: bool(re.fullmatch(r"[\d\W]+", text)))
    marks = written.str.replace(r"[\w ]", "", regex=True).where(in_digits, "")
    return marks == marks.mode()[0]


def _in_format(spelled: pd.Series, form: str) -> pd.Series:
    return pd.to_datetime(spelled, format=form, errors="coerce")


def _in_best_format(written: pd.Series, spelled: pd.Series, options: SeriesOptions) -> pd.Series:
    orders = _ORDERS[options.dayfirst]
    sample = spelled.iloc[:: len(spelled) // _SAMPLE + 1]
    possible = [form for form in _FORMATS + orders if _in_format(sample, form).notna().any()]
    if not possible:
        return pd.Series(pd.NaT, spelled.index)
    readings = {form: _in_format(spelled, form) for form in possible}
    best = max(possible, key=lambda form: readings[form].count())
    days = readings[best]
    _require_one_order(written, [readings[form] for form in possible if form in orders])
    if "%y" in best:
        first = days.dropna().index[0]
        options.notes.append(
            f"The years have two digits, and are taken to lie between 1969 and 2068. For example, "
            f"{written[first]!r} is read as {days[first]:%d %B %Y}. To confirm or change the order of day, "
            "month and year, give date_format=."
        )
    return days


def _require_one_order(written: pd.Series, readings: list[pd.Series]) -> None:
    """Refuse dates that can all be read with the day first, and all with the month first."""
    complete = [days for days in readings if not days.hasnans]
    for other in complete[1:]:
        differing = written[complete[0] != other]
        if len(differing):
            raise ValueError(
                f"the day and the month could be exchanged in every date, as in {differing.iloc[0]!r}. Give "
                "dayfirst=True if the day comes first, or dayfirst=False if the month comes first."
            )
