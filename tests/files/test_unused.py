"""No guess discards a column, a row or a part of a date without evidence or a word."""

import io
import re
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dextremes as dx

DAYS = pd.date_range("2019-11-20", periods=120)
COUNTS = np.random.default_rng(0).poisson(60, len(DAYS))
EVENTS = DAYS.repeat(np.random.default_rng(1).poisson(1.2, len(DAYS)))
SCHOOLS = {"Brook": 30, "Cedar": 22, "Dale": 35, "Elm": 19, "Fern": 28}


def csv(header, *columns, sep=","):
    rows = (sep.join(map(str, row)) for row in zip(*columns))
    return "\n".join([header, *rows]).lstrip()


def parts(days, *names):
    return [getattr(days, name) for name in names]


def message(said, reader, text, **options):
    try:
        return said(reader, text, **options)[1]
    except ValueError as error:
        return str(error)


def workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("days", [DAYS, DAYS[50:53]], ids=["long", "short"])
@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("year,quarter,month,day", "year quarter month day"),
        ("day,month,quarter,year", "day month quarter year"),
        ("Jahr,Monat,Tag", "year month day"),
        ("day,Jahr,Monat,Tag", "day_of_week year month day"),
        ("event_year,event_month,event_day", "year month day"),
        ("year,month,date_of_month", "year month day"),
        ("year,month,date", "year month day"),
        ("Year,Quarter,Month,DayofMonth,DayOfWeek", "year quarter month day day_of_week"),
        ("year,month,day_of_year,day of the month", "year month day_of_year day"),
        ("année,mois,jour du mois", "year month day"),
        ("Jahr,Quartal,Monat,Tag", "year quarter month day"),
        ("año,trimestre,mes,día", "year quarter month day"),
    ],
)
def test_the_finest_parts_spell_the_date(said, days, header, names):
    counts = COUNTS[: len(days)]
    series, notes = said(dx.read_series, csv(f"{header},n", *parts(days, *names.split()), counts))
    assert (series.to_dict(), notes) == (dict(zip(days, counts)), "")


@pytest.mark.parametrize("header", ["", "rok;miesiąc;dzień;liczba", "year;month;dd;n"])
def test_parts_that_run_day_by_day_need_no_names(said, header):
    text = csv(header, *parts(DAYS, "year", "month", "day"), COUNTS, sep=";")
    series, notes = said(dx.read_series, text)
    assert (series.to_dict(), notes) == (dict(zip(DAYS, COUNTS)), "")


@pytest.mark.parametrize(
    "options", [{}, {"column": 3}, {"column": 3, "per": "D"}, {"column": False, "per": "D"}]
)
@pytest.mark.parametrize("text", ["2020;01;01;50 / 2020;01;02;61", "2020;03;15;50 / 2021;07;02;61"])
def test_parts_with_no_evidence_are_asked_about(said, text, options):
    assert "date=[0, 1, 2]" in message(said, dx.read_series, text, **options)
    assert "give only" not in message(said, dx.read_series, text, date=[0, 1, 2], **options)


def test_an_unused_part_matters_only_to_a_shorter_period(said):
    text = csv("year,month,jj", *parts(EVENTS, "year", "month", "day"))
    assert "date=['year', 'month', 'jj']" in said(dx.read_series, text, column=False, per="D")[1]
    series, notes = said(dx.read_series, text, column=False, per="MS")
    assert series.tolist() == pd.Series(1, EVENTS).resample("MS").sum().tolist()
    assert "jj" not in notes


@pytest.mark.parametrize(
    ("header", "columns", "per"),
    [
        ("year,doy", parts(EVENTS, "year", "day_of_year"), "D"),
        ("date,h", [EVENTS.date, EVENTS.day % 24], "h"),
    ],
)
def test_events_are_not_piled_on_the_start_of_a_longer_unit(said, header, columns, per):
    assert "add them to date=" in said(dx.read_series, csv(header, *columns), column=False, per=per)[1]


def test_a_quarter_beside_a_month_is_not_offered_as_the_day(said):
    assert said(dx.read_series, "year,quarter,month,n / 2020,1,3,40 / 2020,2,4,90")[1] == ""


def test_a_week_beside_a_month_is_used_only_if_it_tells_more_rows_apart(said):
    months = pd.date_range("2019", periods=36, freq="MS")
    text = csv("year,month,week,n", months.year, months.month, months.isocalendar().week, COUNTS)
    series, notes = said(dx.read_series, text)
    assert (list(series.index), notes) == (list(months), "")


@pytest.mark.parametrize("options", [{}, {"column": "n"}, {"per": "MS"}, {"column": False, "per": "D"}])
@pytest.mark.parametrize("second_year", [2020, 2021])
@pytest.mark.parametrize(
    ("unit", "mark", "day"),
    [("quarter", "", "04-01"), ("quarter", "Q", "04-01"), ("month", "", "02-01"), ("week", "", "01-06")],
)
def test_a_named_part_beside_a_year_with_another_name_is_not_discarded(
    said, unit, mark, day, second_year, options
):
    text = f"rok,{unit},n / 2020,{mark}2,40 / {second_year},{mark}3,90"
    with pytest.raises(ValueError, match=re.escape(f"holds the {unit}, give date=['rok', '{unit}']")):
        said(dx.read_series, text, **options)
    assert said(dx.read_series, text, date=["rok", unit])[0].index[0] == pd.Timestamp(f"2020-{day}")


def test_one_row_a_year_is_read_as_years(said):
    series, notes = said(dx.read_series, "season,week,n / 2019,6,40 / 2020,51,90 / 2021,4,70", column="n")
    assert series.to_dict() == dict(zip(pd.to_datetime(["2019", "2020", "2021"]), [40, 90, 70]))
    assert "date=['season', 'week']" in notes


def test_quarters_are_not_needed_for_the_totals_of_years(said):
    text = "rok,quarter,what / 2020,1,a / 2020,2,b / 2021,1,c"
    assert said(dx.read_series, text, per="YS")[0].tolist() == [2, 1]


def test_the_one_day_of_a_log_is_no_stamp(said):
    series, _ = said(
        dx.read_series, "date,time,year / 2017-11-13,01:00,2017 / 2017-11-13,02:00,2017", per="D"
    )
    assert series.to_dict() == {pd.Timestamp("2017-11-13"): 2}


def test_counts_whose_name_mentions_a_day_are_no_days(said):
    series, notes = said(dx.read_series, "year,month,day_cases / 2021,1,5 / 2021,2,7 / 2021,3,2")
    assert (series.to_dict(), notes) == (
        dict(zip(pd.date_range("2021", periods=3, freq="MS"), [5, 7, 2])),
        "",
    )


def test_small_codes_are_not_taken_for_days(said):
    rows = [(2020, month, region, 40 + region) for month in range(1, 13) for region in range(1, 29)]
    series, notes = said(dx.read_series, csv("year,month,region,n", *zip(*rows)), column="n")
    assert set(series.index.day) == {1}
    assert "28 series" in notes
    text = "year,storms,deaths / 2019,4,50 / 2020,9,61 / 2021,8,70"
    assert said(dx.read_series, text, column="deaths")[1] == ""
    text = "year,hurricanes,storms,deaths / 2019,4,15,50 / 2020,9,30,61 / 2021,8,21,70"
    assert said(dx.read_series, text, column="deaths")[1] == ""


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Jahr,Quartal,n / 2020,1,4 / 2020,2,9", {}),
        ("birth_qtr,birth_year,n / 1,2020,4 / 2,2020,9", {"date": ["birth_qtr", "birth_year"]}),
        ("year_quarter,n / 2020-1,4 / 2020-2,9", {}),
    ],
)
def test_a_quarter_is_never_a_month(said, text, options):
    series, notes = said(dx.read_series, text, **options)
    assert (list(series.index.month), notes) == ([1, 4], "")


def test_weeks_are_used_beside_months_only_if_they_count_from_new_year(said):
    mondays = pd.date_range("2021-03-01", periods=20, freq="7D")
    text = csv("year,month,week,n", mondays.year, mondays.month, mondays.isocalendar().week, COUNTS)
    series, notes = said(dx.read_series, text)
    assert (list(series.index), notes) == (list(mondays), "")
    series, notes = said(dx.read_series, "year,month,week,n / 2021,6,1,40 / 2021,6,2,90 / 2021,6,3,80")
    assert set(series.index.month) == {6}
    assert "repeated" in notes


@pytest.mark.parametrize(
    ("header", "layout"),
    [
        ("MMWR Year,MMWR Week", "2026,{}"),
        ("Year (MMWR),Week (MMWR)", "2026,{}"),
        ("year,mmwr_week", "2026,{}"),
        ("Current MMWR Year,MMWR WEEK", "2026,{}"),
        ("CDC Year,CDC Epi Week", "2026,{}"),
        ("CDC week", "2026{:02}"),
        ("MMWRyear,MMWRweek,MMWRday", "2026,{},1"),
        ("mmwr", "2026-W{:02}"),
    ],
)
def test_a_header_names_the_calendar_of_weeks(said, header, layout):
    series, notes = said(dx.read_series, csv(f"{header},n", map(layout.format, range(1, 9)), COUNTS))
    assert (list(series.index), notes) == (list(pd.date_range("2026-01-04", periods=8, freq="7D")), "")


def test_epidemiological_weeks_are_asked_about(said):
    text = "year,epiweek,n / 2026,1,40 / 2026,2,90"
    assert "date_format='cdc-week'" in said(dx.read_series, text)[1]
    series, notes = said(dx.read_series, text, date_format="cdc-week")
    assert (series.index[0], notes) == (pd.Timestamp("2026-01-04"), "")


@pytest.mark.parametrize("name", ["flu_index", "Index", "cases id", "day", "week"])
@pytest.mark.parametrize("days", [DAYS, DAYS[:3], pd.date_range("2020", periods=24, freq="MS")])
def test_counts_with_the_name_of_a_label_are_asked_about(said, name, days):
    counts = np.resize([50, 61, 50, 44, 70], len(days))
    text = csv(f"date,{name}", days.date, counts)
    for options in ({}, {"per": "MS"}):
        assert f"column={name!r}" in message(said, dx.read_series, text, **options)
    assert said(dx.read_series, text, column=name)[0].tolist() == counts.tolist()
    assert f"column={name!r}" not in said(dx.read_series, text, column=False, per="MS")[1]


@pytest.mark.parametrize("cells", [[50, 61, 7], ["NA"] * 3])
def test_steady_dates_make_an_identifier_or_an_empty_column_doubtful(said, cells):
    assert "column='ID'" in said(dx.read_series, csv("date,ID", DAYS.date, cells), per="MS")[1]


def test_a_label_does_not_settle_which_of_two_columns_holds_the_counts(said):
    text = csv("date,day,night", DAYS.date, COUNTS, COUNTS[::-1])
    assert re.search("column='day'.*column='night'", said(dx.read_series, text)[1])


def test_counts_with_a_unit_are_not_taken_for_the_notes_of_a_log(said):
    text = csv("date,seen", DAYS.date, (f"{n} cases" for n in COUNTS))
    assert "column='seen'" in said(dx.read_series, text, per="MS")[1]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("index", np.arange(len(EVENTS))),
        ("index", 3 * np.arange(len(EVENTS))),
        ("station_id", np.resize([5, 7, 7], len(EVENTS))),
        ("week", EVENTS.isocalendar().week),
        ("year", EVENTS.year + (EVENTS.month > 11)),
        ("hour", np.resize([8, 23, 0], len(EVENTS))),
        ("weekday", (EVENTS.day_of_week + 1) % 7 + 1),
        ("address", [f"{n} High Street" for n in range(len(EVENTS))]),
    ],
)
def test_a_log_with_real_labels_stays_quiet(said, name, cells):
    series, notes = said(dx.read_series, csv(f"date,{name}", EVENTS.date, cells), per="D")
    assert (series.sum(), notes) == (len(EVENTS), "")


@pytest.mark.parametrize("missing", ["", "NA"])
@pytest.mark.parametrize("clock", ["08:15", "8:15:30 PM"])
def test_an_event_with_no_time_keeps_its_day(said, clock, missing):
    text = f"date,time,what / 2021-03-01,{clock},a / 2021-03-02,{missing},b"
    series, notes = said(dx.read_series, text, per="D")
    assert (series.tolist(), notes) == ([1, 1], "")
    series, notes = said(dx.read_series, text, per="h")
    assert series.sum() == 1
    assert re.search(r"line 3 .*date=\['date'\]", notes)


def test_an_event_with_no_day_keeps_its_month(said):
    text = "year,month,day,what / 2021,1,31,a / 2021,2,,b / 2021,2,3,c"
    assert said(dx.read_series, text, per="MS")[0].tolist() == [1, 2]
    assert "date=['year', 'month']" in said(dx.read_series, text, per="W")[1]


def test_a_count_with_no_time_is_kept_unless_it_may_total_its_day(said):
    text = "date,time,n / 2021-03-01,08:00,4 / 2021-03-02,,9 / 2021-03-03,08:00,8"
    series, notes = said(dx.read_series, text, per="D")
    assert (series.tolist(), notes) == ([4, 9, 8], "")
    assert "date=['date']" in said(dx.read_series, text)[1]
    assert said(dx.read_series, text, date=["date"])[0].tolist() == [4, 9, 8]
    series, notes = said(
        dx.read_series, "year,month,n / 2020,1,4 / 2020,2,9 / 2020,,13", per="YS", min_count=1
    )
    assert series.tolist() == [13]
    assert "may be a total" in notes


def test_a_date_is_taken_from_above_in_silence_only_if_that_is_the_habit(said):
    text = "date,time,what / 2021-03-01,08:00,a / {},09:00,b / ,10:00,c / 2021-03-02,08:00,d"
    assert said(dx.read_series, text.format(""), per="D")[1] == ""
    assert "from the row above" in said(dx.read_series, text.format("2021-03-01"), per="D")[1]


def among_schools(label, value, place):
    rows = list(SCHOOLS.items())
    rows.insert(place, (label, value))
    return csv("school,absences", *zip(*rows))


@pytest.mark.parametrize("place", [0, 2, 5])
@pytest.mark.parametrize(
    "name", ["All Saints", "ALL SAINTS", "Alle Heiligen", "Total Recall", "Sum Hing", "Somme"]
)
@pytest.mark.parametrize("value", [25, 41, 400])
def test_a_name_is_no_total_unless_the_others_add_up(said, place, name, value):
    table, notes = said(dx.read_counts, among_schools(name, value, place))
    assert table == Counter([value, *SCHOOLS.values()])
    like_total_london = value == 41 and place != 2 and not name.startswith("A")
    assert ("totals=True" in notes) == bool(notes) == (value == 400 or like_total_london)


@pytest.mark.parametrize(
    "label",
    [
        "Total",
        "TOTAL:",
        "Grand Total",
        "Insgesamt",
        "All regions",
        "All Regions",
        "ALL AGES",
        "All Schools",
        "All pupils",
        "England Total",
        "Total (UK)",
    ],
)
@pytest.mark.parametrize("value", [41, 90, 400])
def test_a_plain_total_need_not_be_the_sum_of_overlapping_rows(said, label, value):
    for place in (0, 5):
        table, notes = said(dx.read_counts, among_schools(label, value, place))
        assert table == Counter(SCHOOLS.values())
        assert "totals=False" in notes
    assert "totals=False" in said(dx.read_counts, among_schools(label, value, 2))[1]


def test_a_plain_total_is_skipped_in_a_workbook():
    file = workbook([["school", "absences"], *SCHOOLS.items(), ["All schools", 60]])
    with pytest.warns(UserWarning, match="as a total|more than the total"):
        assert dx.read_counts(file) == Counter(SCHOOLS.values())


@pytest.mark.parametrize(
    "rows",
    [
        "All Saints,41 / Brook,30 / Cedar,22 / Dale,35 / Total,128",
        "All Saints,41 / Brook,30 / Cedar,22 / Dale,35 / All other schools too,900",
        "All schools,128 / All Saints,41 / Brook,30 / Cedar,22 / Dale,35",
        "Brook,30 / All Saints,41 / Total North,71 / Cedar,22 / Dale,35 / Total South,57 / Total,128",
    ],
)
def test_a_true_total_goes_and_a_name_like_it_stays(said, rows):
    assert said(dx.read_counts, f"school,absences / {rows}", totals=True)[0] == Counter([41, 30, 22, 35])


def test_a_name_beside_a_bad_cell_is_no_total(said):
    assert "not a count" in message(said, dx.read_counts, "school,n / All Saints,about 4 / Brook,30 / Elm,19")


@pytest.mark.parametrize("words", ["censor_at=5", "na_values=", "Total"])
def test_the_words_of_a_comment_change_nothing(said, words):
    assert said(dx.read_counts, f"# fit with {words} / value,count / 0,9 / 1,4")[0] == {0: 9, 1: 4}
    assert "na_values=[9999]" in said(dx.read_counts, f"# {words} / n / 4 / 9 / 8 / 9999")[1]


@pytest.mark.parametrize(
    ("cell", "mark"),
    [("9999*", 9999), ("9 999 (p)", 9999), ("9999.0¹", "9999"), ("-1*", -1), ("Suppressed†", "Suppressed")],
)
def test_a_flag_does_not_hide_what_the_user_said_of_a_cell(said, cell, mark):
    text = f"ward;n / A;4 / B;9 / C;8 / D;{cell}"
    table, notes = said(dx.read_counts, text, na_values=[mark])
    assert table == {4: 1, 8: 1, 9: 1}
    assert notes.startswith("Dropped 1")
    assert said(dx.read_counts, text, replace={mark: 0})[0] == {0: 1, 4: 1, 8: 1, 9: 1}


@pytest.mark.parametrize("errors", [[2], [40], [0, 1, 2], [0, 0, -3, 300]], ids=str)
@pytest.mark.parametrize("container", ["workbook", "two columns", "text"])
def test_times_that_fall_just_short_of_the_hour_are_rounded(errors, container):
    hours = (datetime(2020, 1, 1) + timedelta(hours=hour) for hour in range(72))
    times = [hour - timedelta(milliseconds=int(ms)) for hour, ms in zip(hours, np.resize(errors, 72))]
    file = {
        "workbook": workbook([["time", "n"], *([time, 1] for time in times)]),
        "two columns": workbook([["day", "time", "n"], *([time.date(), time.time(), 1] for time in times)]),
        "text": io.StringIO(csv("time,n", times, [1] * 72)),
    }[container]
    assert dx.read_series(file, per="D").to_dict() == dict.fromkeys(pd.date_range("2020", periods=3), 24)


def test_the_last_instant_of_a_day_stays_in_that_day(said):
    ends = DAYS[:5] + pd.Timedelta("23:59:59.999")
    series, notes = said(dx.read_series, csv("time,n", ends, COUNTS), per="D")
    assert (list(series.index), notes) == (list(DAYS[:5]), "")
    rows = [["time", "n"], *([end.to_pydatetime(), 1] for end in ends)]
    with pytest.warns(UserWarning, match="date_format='excel'"):
        assert list(dx.read_series(workbook(rows), per="D").index) == list(DAYS[:5])
    assert list(dx.read_series(workbook(rows), date_format="excel").index) == list(DAYS[1:6])


@pytest.mark.parametrize("options", [{}, {"date": "date"}, {"column": "n"}])
@pytest.mark.parametrize(
    "text",
    [
        "date,n / 43831,4 / 43832,9",
        "date,n / 43831,2004 / 43832,2009",
        "year,date,n / 2020,43831,4 / 2020,43838,9",
    ],
)
def test_serial_numbers_in_a_text_file_are_named(said, text, options):
    assert "'excel'" in message(said, dx.read_series, text, **options)


@pytest.mark.parametrize("month", ["2021-03", "Mar 2021", "03/2021"])
def test_a_column_of_months_can_be_joined_to_one_of_days(said, month):
    text = f"month,day,n / {month},1,50 / {month},2,70"
    assert "date=['month', 'day']" in message(said, dx.read_series, text)
    series, notes = said(dx.read_series, text, date=["month", "day"])
    assert (list(series.index), notes) == (list(pd.date_range("2021-03-01", periods=2)), "")
