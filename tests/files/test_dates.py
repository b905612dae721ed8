"""Clocks, calendars and serial numbers give the dates that the file means."""

import io
from datetime import datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import dextremes as dx


def dated(labels):
    return "\n".join(["when;n", *(f"{label};1" for label in labels)])


def stamps(*texts):
    return list(map(pd.Timestamp, texts))


def workbook(rows, mac=False, time_format=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    if mac:
        book.epoch = CALENDAR_MAC_1904
    for row in rows:
        book.active.append(row)
    for cell in book.active["B"][1:] if time_format else ():
        cell.number_format = time_format
    book.save(file)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Kolkata", "America/St_Johns", "UTC"])
@pytest.mark.parametrize(
    "form", ["%a %b %d %H:%M:%S %Y %z", "%z %d-%m-%Y %H:%M", "%H:%M%z %Y-%m-%d", "%d/%b/%Y:%H:%M:%S %z"]
)
def test_an_offset_anywhere_in_the_format(said, form, zone):
    times = pd.date_range("2026-03-06 21:04", periods=4, tz=zone)
    text, options = dated(times.strftime(form)), {"date": "when", "date_format": form}
    series, notes = said(dx.read_series, text, **options)
    assert (list(series.index), notes) == (list(times.tz_localize(None)), "")
    assert list(said(dx.read_series, text, tz="Asia/Tokyo", **options)[0].index) == list(times)


@pytest.mark.parametrize("form", [None, "mixed"])
def test_an_offset_after_the_name_gmt_keeps_its_sign(said, form):
    text, options = dated(["2021-03-01 10:00 GMT-05:00"]), {"date": "when", "date_format": form}
    assert list(said(dx.read_series, text, **options)[0].index) == stamps("2021-03-01 10:00")
    assert list(said(dx.read_series, text, tz="UTC", **options)[0].index) == stamps("2021-03-01 15:00Z")


def test_a_zone_in_small_letters_is_read_or_refused_by_name(said):
    """Whether pandas knows the zone "utc" depends on its version and on the file system."""
    text = dated(["2021-03-01 10:00 utc"])
    try:
        series, _ = said(dx.read_series, text, date="when", date_format="%Y-%m-%d %H:%M %Z")
    except ValueError as error:
        assert "time zone" in str(error) or "not a date" in str(error)
    else:
        assert list(series.index) == stamps("2021-03-01 10:00")


def test_the_log_of_git_needs_only_its_format(said):
    text = "Wed Apr 8 21:04:03 2026 -0700 / Thu Apr 9 23:00:00 2026 -0700"
    series, _ = said(dx.read_series, text, per="D", date_format="%a %b %d %H:%M:%S %Y %z")
    assert series.to_dict() == dict.fromkeys(stamps("2026-04-08", "2026-04-09"), 1)


@pytest.mark.parametrize("start", ["1965", "1972", "2022-04-15 05:20", "2100"])
@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_unix_time_in_any_unit(said, start, per_second):
    days = pd.date_range(start, periods=3)
    text = dated(int(day.timestamp()) * per_second for day in days)
    series, notes = said(dx.read_series, text, date="when", date_format="unix")
    assert (list(series.index), notes) == (list(days), "")


@pytest.mark.parametrize(
    ("labels", "form"),
    [
        ([1650000000, 1650000001, 1650000002000], "unix"),
        ([43831, 43832, 20200103], "excel"),
        (["2013-W51", "2013-W52", "2013-W53"], None),
        (["2014-W51", "2014-W52", "2014-W53"], "iso-week"),
        ([201911, 201912, 201913], None),
        (["2020-01-01", "2020-01-02", "today"], None),
        (["2020-01-01 10:00Z", "2020-01-02 10:00Z", "2020-01-03 10:00 GMT+1"], "mixed"),
        (["2020-01-01 10:00Z", "2020-01-02 10:00Z", "2020-01-03 10:00-5:00"], "ISO8601"),
        (["2020-01-01", "2020-01-02", "now"], "%Y-%m-%d"),
        (["2020-01-01T10:00:00.1234567Z", "2020-01-02T10:00:00Z", "0001-01-01T00:00:00Z"], "ISO8601"),
        (["2020-01-01", "2020-01-02", "2020-01-3¹"], None),
    ],
)
def test_an_impossible_date_is_refused(said, labels, form):
    with pytest.raises(ValueError, match="line 4 is not a date"):
        said(dx.read_series, dated(labels), date="when", date_format=form)


@pytest.mark.parametrize(("mac", "serial"), [(False, 43831), (True, 42369)])
def test_serial_numbers_count_from_the_workbooks_own_day(mac, serial):
    file = workbook([["day", "n"], [serial, 4], [serial + 1, 9], [datetime(2020, 1, 3), 8]], mac)
    series = dx.read_series(file, date="day", date_format="excel")
    assert list(series.index) == list(pd.date_range("2020", periods=3))


@pytest.mark.parametrize(
    ("day", "clock", "options"),
    [
        (datetime(2020, 1, 13), time, {}),
        (datetime(2020, 1, 13), lambda hour: timedelta(hours=hour), {}),
        ("2020-01-13 00:00:00", "{}:00".format, {}),
        ("1/13/2020 12:00:00 AM", "{}:00".format, {}),
        ("13.01.2020", "{}:00".format, {"date_format": "%d.%m.%Y"}),
        (43843, time, {"date": [0, 1], "date_format": "excel"}),
        (43843, lambda hour: hour / 24, {"date": [0, 1], "date_format": "excel"}),
    ],
)
def test_a_date_and_a_time_are_added(day, clock, options):
    file = workbook([["day", "time", "n"], *([day, clock(hour), 5] for hour in range(3))])
    series = dx.read_series(file, **options)
    assert list(series.index) == list(pd.date_range("2020-01-13", periods=3, freq="60min"))


@pytest.mark.parametrize("minutes", [15, 60, 180, 1440])
@pytest.mark.parametrize(("joint", "form"), [(" ", None), ("T", None), (";", None), (" ", "%Y-%m-%d %H:%M")])
def test_times_up_to_24_belong_to_the_day_written(said, minutes, joint, form):
    clocks = [f"{end // 60:02}:{end % 60:02}" for end in range(minutes, 1441, minutes)]
    rows = [f"2020-01-0{day}{joint}{clock};{day}" for day in (1, 2) for clock in clocks]
    series, notes = said(dx.read_series, "\n".join(rows), per="D", date_format=form)
    assert series.to_dict() == dict(zip(stamps("2020-01-01", "2020-01-02"), [len(clocks), 2 * len(clocks)]))
    assert f"moved back {minutes} minutes" in notes


@pytest.mark.parametrize("mac", [False, True])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm"])
def test_hour_24_in_a_workbook(mac, shown):
    rows = [[datetime(2020, 1, 1), hour / 24, 1] for hour in range(1, 25)]
    with pytest.warns(UserWarning, match="24:00"):
        series = dx.read_series(workbook([["day", "time", "n"], *rows], mac, shown), per="D")
    assert series.tolist() == [24]


def test_hours_numbered_1_to_24(said):
    text = "\n".join(["day,hour,n", *(f"2020-01-01,{hour},1" for hour in range(1, 25))])
    assert said(dx.read_series, text, date=["day", "hour"], per="D")[0].tolist() == [24]


def test_a_lone_24_is_the_next_midnight(said):
    series, notes = said(dx.read_series, dated(f"2020-01-01 {hour:02}:00" for hour in range(25)))
    assert (list(series.index), notes) == (list(pd.date_range("2020", periods=25, freq="60min")), "")


@pytest.mark.parametrize("layout", ["{},{}", "{}-W{:02}", "{}{:02}"])
@pytest.mark.parametrize(
    ("weeks", "first"),
    [
        ([(2014, 52), (2014, 53), (2015, 1)], "2014-12-21"),
        ([(2025, 53), (2026, 1), (2026, 2)], "2025-12-28"),
        ([(year, week) for year in (2015, 2016) for week in range(1, 53)], "2015-01-04"),
    ],
)
def test_the_weeks_of_the_cdc(said, layout, weeks, first):
    header = "YEAR,WEEK,n" if "," in layout else "when,n"
    text = "\n".join([header, *(layout.format(*week) + ",5" for week in weeks)])
    sundays = list(pd.date_range(first, periods=len(weeks), freq="7D"))
    series, notes = said(dx.read_series, text)
    assert list(series.index) == sundays
    assert "CDC" in notes
    series, notes = said(dx.read_series, text, date_format="cdc-week")
    assert (list(series.index), notes) == (sundays, "")


@pytest.mark.parametrize(
    ("form", "first"),
    [
        ("%G-%V", "2014-12-01"),
        ("%G%V", "2014-12-01"),
        ("%V/%G", "2014-12-01"),
        ("%Y-%W", "2014-12-01"),
        ("%Y%U", "2014-12-07"),
        ("%G-W%V", "2014-12-01"),
    ],
)
def test_a_year_and_a_week_in_a_format(said, form, first):
    days = pd.date_range(first, periods=400, freq="7D")
    series, notes = said(dx.read_series, dated(days.strftime(form)), date_format=form)
    assert (list(series.index), notes) == (list(days), "")


def test_iso_weeks_need_no_format(said):
    days = pd.date_range("2003-12-01", periods=1200, freq="7D")
    series, notes = said(dx.read_series, dated(days.strftime("%G-W%V")))
    assert (list(series.index), notes) == (list(days), "")
