"""Files that look like another kind of file, and that a simpler rule would misread."""

import io
from collections import Counter

import pandas as pd
import pytest

import dextremes as dx


@pytest.mark.parametrize(
    ("text", "column", "right"),
    [
        ("school,boys,girls / ,0,1 / Brook,1200,900 / Elm,800,700", "girls", [1, 900, 700]),
        ("note,cases / ,1987 / ,1200 / b,800 / ,700", None, [1987, 1200, 800, 700]),
        ("school,type,cases in 2020 / ,,(n) / Ash,a,1987 / Brook,b,43 / Cedar,a,57", None, [1987, 43, 57]),
        ("school,cases / Ash,2016 /  / Brook,1954 / Cedar,1615", None, [2016, 1954, 1615]),
        ("school,2020,2021 / Ash,2022,1917 / Brook,1793,861 / Cedar,778,865", 1, [2022, 1793, 778]),
        ("school,cases,deaths / Ash,,3 / Brook,9, / Cedar,16, / Dale,4, / Elm,5,2", "deaths", [3, 2]),
        ("school,n / A,5 / B,12 / C,7 /  / Notes / Provisional / Rounded / Office, 2021", None, [5, 12, 7]),
        ("t,n / FY 2018,5 / FY 2019,9 / FY 2020,4 /  / Draft / FY 2021,7 / FY 2022,8", None, [5, 9, 4, 7, 8]),
        ("Cases;2021 / school;2021 / A;2 / B;5", "2021", [2, 5]),
        ("2020 / 101,41 / 102,38 / 103,15", 1, [41, 38, 15]),
        ("Ash;1582 / Brook;1971 / Cedar;2048 /  / Census 2011;2021", None, [1582, 1971, 2048]),
        ("school,n / Ash,5 / Brook,12 / Cedar,7 /  / Source,ONS / Year,2021", None, [5, 12, 7]),
        ("school,a,b / Ash,5,6 / Brook,12,3 / Cedar,7,1 /  / Dale,1950,2001", "a", [5, 12, 7, 1950]),
        ("school,n / Ash,5 / Brook,12 /  / Cedar,1980 / Dale,1950", None, [5, 12, 1980, 1950]),
        ("cases / 5 / # checked twice / 7 / 3", None, [5, 7, 3]),
        ("# of visits per year,count / 0,3 / 1,2 / 4,1", 0, [0, 0, 0, 1, 1, 4]),
        ("montant / 1\u00a0234,00 / 56,00 / 2\u202f500,00", None, [1234, 56, 2500]),
        ("x y / 5 12,0 / 7 3,0 / 9 8,0", "x", [5, 7, 9]),
        ("school,n / Ash,5 / All Saints,60 / Brook,12 / Cedar,7 / Total UK,84", None, [5, 60, 12, 7]),
        (
            "place,n / A,5 / B,9 / Subtotal,14 / C,3 / D,4 / Subtotal,7 / Total Recall,6",
            None,
            [5, 9, 3, 4, 6],
        ),
    ],
)
def test_data_that_look_like_titles_notes_or_totals(said, text, column, right):
    assert said(dx.read_counts, text, column=column)[0] == Counter(right)


def test_a_year_among_titles_is_never_counted_in_silence(said):
    with pytest.raises(ValueError, match="line 3 is not a count"):
        said(dx.read_counts, "Source,ONS / Year,2020 / region,cases / A,5 / B,7 / C,3")


def test_serial_numbers_under_the_name_of_a_week_are_no_weeks(said):
    with pytest.raises(ValueError, match="'excel'"):
        said(dx.read_series, "week_ending,n / 44197,5 / 44204,8 / 44211,4", date="week_ending")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_spaces_that_are_zeros_in_the_other_byte_order(encoding):
    text = "n\tname\n5\t北" + 9 * "\u3000" + "道\n8\t青森"
    assert dx.read_counts(io.BytesIO(text.encode(encoding))) == {5: 1, 8: 1}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-8"])
def test_letters_whose_bytes_look_like_digits(encoding):
    text = "商品\t件数\nアイスクリーム\t3\nチョコレート\t5\nミネラルウォーター\t12"
    assert dx.read_counts(io.BytesIO(text.encode(encoding)), "件数") == {3: 1, 5: 1, 12: 1}


def test_a_part_is_not_invented_for_a_date_that_does_not_start_with_its_year(said):
    text = "month,day,year,what / 3,14,2021,a / 4,,2022,b / 5,20,2021,c"
    series, notes = said(dx.read_series, text, date=["month", "day", "year"], per="MS")
    assert series.tolist() == [1, 0, 1]
    assert "Dropped line 3" in notes


@pytest.mark.parametrize("name", ["deaths_same_day", "max_day", "cases per day"])
def test_counts_whose_name_ends_in_day_are_no_days(said, name):
    text = f"year,month,{name} / 2021,1,17 / 2021,2,4 / 2021,3,22"
    assert said(dx.read_series, text, per="MS")[0].tolist() == [17, 4, 22]


@pytest.mark.parametrize(
    ("text", "options", "right"),
    [
        ("year,month,day,date,n / 2021,1,Fri,1,5 / 2021,1,Sat,2,8", {}, ["2021-01-01", "2021-01-02"]),
        ("year_onset,month_onset,day_onset,n / 2021,1,4,5 / 2021,1,11,9", {}, ["2021-01-04", "2021-01-11"]),
        (
            "d,m,y,n / 14.0,3.0,2021.0,5 / 15.0,3.0,2021.0,8",
            {"date": [0, 1, 2]},
            ["2021-03-14", "2021-03-15"],
        ),
        ("week,n / 202001.0,4 / 202002.0,9", {}, ["2019-12-30", "2020-01-06"]),
        (
            "date,time,zone,n / 2021-03-02,00:00,+01:00,5 / 2021-03-02,01:00,+01:00,8",
            {"date": ["date", "time", "zone"]},
            ["2021-03-02 00:00", "2021-03-02 01:00"],
        ),
    ],
)
def test_parts_of_dates_that_look_like_other_parts(said, text, options, right):
    assert list(said(dx.read_series, text, **options)[0].index) == list(map(pd.Timestamp, right))


def test_a_month_goes_with_its_own_year(said):
    text = "year,month,iso_year / 2019,11,2019 / 2019,12,2019 / 2019,12,2020 / 2020,1,2020"
    assert said(dx.read_series, text, column=False, per="MS")[0].tolist() == [1, 2, 1]


def test_the_last_instant_of_a_day_among_other_times_is_no_drift(said):
    text = "when / 2021-03-01 08:15:00 / 2021-03-01 23:59:59.999 / 2021-03-03 14:07:00 / 2021-03-03 19:30:00"
    assert said(dx.read_series, text, per="D")[0].tolist() == [2, 0, 2]


@pytest.mark.parametrize(
    "text",
    [
        "year,event,note / 2001,flood, / 2002,flood, / 2003,fire,big / 2004,flood, / 2006,fire,",
        "year,station_id / 2001,7 / 2002,7 / 2003,7 / 2004,7 / 2006,7",
    ],
)
def test_a_steady_log_with_no_possible_counts_stays_quiet(said, text):
    series, notes = said(dx.read_series, text, per="YS")
    assert (series.tolist(), notes) == ([1, 1, 1, 1, 0, 1], "")
