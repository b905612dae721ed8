import bz2
import gzip
import io
import lzma
import zipfile

import openpyxl
import pandas as pd
import pytest

import dextremes as dx
from dextremes.files.limits import MAX_BYTES

TABLE = {0: 1, 3: 2, 12: 1, 1234: 1}
CLEAN = "day,Décès\nMon,3\nTue,12\nWed,0\nThu,3\nFri,1234\n"


@pytest.fixture
def read(tmp_path):
    def read(content, *args, **options):
        path = tmp_path / "mine.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return dx.read_counts(path, *args, **options)

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("separator", [",", ";", "\t", " ", "   ", "|"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_separators_and_line_ends(read, encoding, separator, end):
    content = CLEAN.replace(",", separator).replace("\n", end).encode(encoding)
    assert read(content) == read(content, " DÉCÈS ") == read(content, 1) == TABLE


@pytest.mark.parametrize(
    "content",
    [
        "3\n12\n0\n3\n1234",
        "\n\nnumber of claims\n3\n12\n0\n3\n1 234\n\n\n",
        "claims\n3.0\n12.0\n0.0\n3.00\n1.234e3\n",
        "claims\n3,0\n12,0\n0,0\n3,0\n1234,0\n",
        "3,0\n12,0\n0,0\n3,0\n1.234,0\n",
        "3\n12\n0\n3\n1\u00a0234\n",
        "claims,\n3,\n12,\n0,\n3,\n1234,\n",
        '"day","claims"\n"Mon, 1st","3"\n"Tue", 12 \n\n,\nWed,0\nThu,3\nFri,"1,234.0"\n',
        "date;claims\n2020-01-01;3,0\n2020-01-02;12\n2020-01-03;0\n2020-01-04;3\n2020-01-05;1 234\n",
        "date;x\n1.1.2020;3\n02.01.2020;12\n03.01.2020;0\n04.01.2020;3\n05.01.2020;1234\n",
        "Value,Count\n3,2\n0,1\n1234,1\n12,1\n7,0\n",
        "frequency\tx\n1\t3\n1\t0\n1\t1234\n1\t12\n1\t3\n",
    ],
)
def test_layouts_and_number_formats(read, content):
    assert read(content) == TABLE


@pytest.mark.parametrize(
    "title", ["Report for 2020\n", "Deaths, by day\n\n", "sep=,\n", "Décès\n", "Report,\n"]
)
def test_title_lines_are_skipped_and_reported(read, title):
    with pytest.warns(UserWarning, match="taken as the header"):
        assert read(title + CLEAN) == read(title + CLEAN, "décès") == TABLE


@pytest.mark.parametrize("content", [CLEAN + "Sat,\nSun,NA\n", "x\nNA\n3\n12\n\n0\n3\n1234\n"])
def test_empty_cells_are_reported(read, content):
    with pytest.warns(UserWarning, match="Dropped 2 of the 7 observations.* empty"):
        assert read(content) == TABLE


def test_frequency_tables_by_name(read):
    content = "size,times\n3,2\n0,1\n1234,1\n12,1\n"
    assert read(content, "size", counts="times") == read(content, counts="times") == TABLE
    assert read(content.replace("times", "count"), "size") == TABLE
    assert read(content.replace("times", "count"), "size", counts=False) == dict.fromkeys(TABLE, 1)
    assert read("year,count\n2001,3\n2002,3\n", "count") == {3: 2}
    assert dx.read_counts(dx.datasets.example_file()) == dx.datasets.french_word_frequencies("films")


def test_other_code_pages(read):
    content = CLEAN.replace("Décès", "число").encode("cp1251")
    assert read(content) == read(content, "число", encoding="cp1251") == TABLE


def test_workbooks(tmp_path):
    frame, path = pd.read_csv(io.StringIO(CLEAN)), tmp_path / "mine.xlsx"
    frame.to_excel(path, index=False, startrow=2, startcol=1)
    assert dx.read_counts(str(path)) == dx.read_counts(io.BytesIO(path.read_bytes()), "décès") == TABLE
    with pd.ExcelWriter(path) as writer:
        frame.head(1).to_excel(writer, sheet_name="old", index=False)
        frame.to_excel(writer, sheet_name="new", index=False)
    assert dx.read_counts(path, sheet="new") == TABLE
    with pytest.raises(ValueError, match=r"\['old', 'new'\]"):
        dx.read_counts(path)


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("x\n3\n1,234\n", None, "'1,234' on line 3 is ambiguous"),
        ('d,x\na,"1,234"\n', None, "'1,234' on line 2 is ambiguous"),
        ("x\n3\n1.000\n", None, "ambiguous"),
        ("d,x\na,3\nb,1,234\n", "x", "line 3 .* has more cells"),
        ("1 234\n2 500\n", None, "one number or two"),
        ("year,count\n2001,3\n2002,4\n", None, r"several columns hold numbers: \['year', 'count'\]"),
        ("3,4\n5,6\n", None, "several columns"),
        ("size,count\n3,2\n3,5\n", "size", "counts=False"),
        ("a b\n1 2\n3\n4 5\n", "a", "line 3 .* has another number of cells"),
        ("d,x\na,1,234\nb,2,500\n", "x", "more cells than the header"),
        ("x\n3\n2.5\n", None, "'2.5' on line 3 is not a count"),
        ("x\n-3\n2\n", None, "'-3' on line 2"),
        ("x\n5+\n7\n", None, "'5\\+' on line 2"),
        ("inf\n3\n", None, "'inf' on line 1"),
        ("x\n#DIV/0!\n3\n", None, "'#DIV/0!' on line 2"),
        ("d,x\nMon,about 3\nTue,4\n", None, "'about 3' on line 2"),
        ("value,count\n3,\n4,\n", None, "no observations"),
        ("x\n3\nmany\n", None, "'many' on line 3"),
        (CLEAN, "deaths", r"The columns are \['day', 'Décès'\]"),
        ("x,X\n1,2\n", "x", "2 columns match"),
        ("a,b\n", None, "no column holds numbers"),
        ('x\n"3\n4\n', None, "quotation mark"),
        (" \n\n", None, "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00", None, "not text"),
        (b"\xef\xbb\xbfa,n\nA,5\nB,7\n\x00", None, "not text"),
        (b"PK\x03\x04 cut short", None, "not a readable"),
        (b"\xd0\xcf\x11\xe0", None, "old or password"),
    ],
)
def test_doubtful_files_are_refused_by_name(read, content, column, message):
    with pytest.raises(ValueError, match=f"(?s)Cannot read mine.csv: .*{message}"):
        read(content, column)


def test_oversized_files_are_refused(read):
    with pytest.raises(ValueError, match="limit of 20 MB"):
        read(b"1\n" * (MAX_BYTES // 2 + 1))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(5 * MAX_BYTES + 1))
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(packed.getvalue())


def zipped(content, *others):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in ("data.csv", *others):
            archive.writestr(name, content)
    return packed.getvalue()


def workbook(*rows, hidden=()):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for row in hidden:
        book.create_sheet("working", 0).append(row)
        book["working"].sheet_state = "hidden"
    book.active = len(book.worksheets) - 1
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_packed_files_are_read_within_the_limit(read, pack, monkeypatch):
    assert read(pack(CLEAN.encode())) == TABLE
    with pytest.raises(ValueError, match="not a readable"):
        read(pack(CLEAN.encode())[:-12])
    monkeypatch.setattr("dextremes.files.source.MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(pack(b"1\n" * 5001))


def test_a_file_is_chosen_from_an_archive(read):
    with pytest.raises(ValueError, match=r"\['data.csv', 'notes.csv'\]; choose one with sheet="):
        read(zipped(CLEAN, "notes.csv"))
    assert read(zipped(CLEAN, "notes.csv"), sheet="data.csv") == TABLE


def test_one_long_row_cannot_blow_up_the_grid(read):
    with pytest.raises(ValueError, match="too many cells"):
        read("," * 5000 + "\n" + "a,1\n" * 5000)


def test_a_sheet_of_notes_is_passed_over(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "mine.xlsx") as writer:
        pd.DataFrame({"Read me": ["Made in May"]}).to_excel(writer, sheet_name="notes", index=False)
        pd.DataFrame({"n": [4, 9]}).to_excel(writer, sheet_name="data", index=False)
    with pytest.warns(UserWarning, match="sheet 'data'"):
        assert dx.read_counts(path) == {4: 1, 9: 1}


def test_a_hidden_sheet_is_read_only_by_name(read):
    content = workbook(["n"], [4], [9], hidden=[[7]])
    assert read(content) == {4: 1, 9: 1}
    assert read(content, sheet="working") == {7: 1}


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("head", [[], [["n"]]])
@pytest.mark.parametrize(("cell", "cause"), [("#DIV/0!", "an error"), ("=B1+B2", "no stored value")])
def test_errors_and_bare_formulas_do_not_vanish(read, place, head, cell, cause):
    rows = [[4], [9]]
    rows.insert(place, [cell])
    with pytest.raises(ValueError, match=f"line {place + len(head) + 1} .*{cause}.*na_values="):
        read(workbook(*head, *rows))
    with pytest.warns(UserWarning, match="Dropped 1"):
        assert read(workbook(*head, *rows), na_values=[cell]) == {4: 1, 9: 1}


def test_a_digit_raised_by_its_font_is_a_footnote(read):
    # The markup is written out, because openpyxl 3.1.0 cannot save a cell with two fonts.
    runs = b'<r><t>41</t></r><r><rPr><vertAlign val="superscript"/><sz val="9"/></rPr><t>1</t></r>'
    plain, marked = zipfile.ZipFile(io.BytesIO(workbook(["n"], [3], ["cell"]))), io.BytesIO()
    with zipfile.ZipFile(marked, "w") as archive:
        for name in plain.namelist():
            archive.writestr(name, plain.read(name).replace(b"<t>cell</t>", runs))
    with pytest.warns(UserWarning, match="flags"):
        assert read(marked.getvalue()) == {3: 1, 41: 1}
