import csv
import io
import json
import zipfile
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sdpm_miner.errors import InputError, InputWarning
from sdpm_miner.inputs.tables import grids, json_tables, workbooks
from sdpm_miner.inputs.tables.table import read_table

KNOWN = {"change_set": ["commit"], "size": [], "rate": []}
PLAIN = "change_set,who,size,rate\n1234e56,Zoë,12,0.5\n0012345,Åsa,1500,2.25\n"
RECORDS = [
    {"change_set": "1234e56", "who": "Zoë", "size": 12, "rate": 0.5},
    {"change_set": "0012345", "who": "Åsa", "size": 1500, "rate": 2.25},
]
GRID = [list(RECORDS[0]), *(list(record.values()) for record in RECORDS)]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def with_part(data, name, content):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, content if part == name else old.read(part))
    return stream.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "t.csv"

    def read(content, known=KNOWN):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, known)

    return read


FORMS = {
    "plain": PLAIN,
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "no final newline": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "decimal commas": PLAIN.replace(",", ";").replace(".", ","),
    "thousands": PLAIN.replace(",", ";").replace(".", ",").replace("1500", "1.500"),
    "quoted thousands": PLAIN.replace("1500", '"1,500"'),
    "excel's hint": "sep=|\n" + PLAIN.replace(",", "|"),
    "header case": PLAIN.replace("change_set,who,size", " Change Set ,Who,SIZE"),
    "alias": PLAIN.replace("change_set", "Commit"),
    "title": "Reviews; March; team A; draft; v2\nSize\n\n" + PLAIN,
    "title in brackets": "[Draft] reviews\n" + PLAIN,
    "empty rows": PLAIN.replace("\n", "\n\n,,,\n"),
    "spaces": PLAIN.replace(",", " , "),
    "unnamed last column": PLAIN.replace("rate\n", "rate,\n").replace("0.5", "0.5,a note"),
    "extra column": PLAIN.replace("\n", ',"a,\nb"\n', 2).replace('rate,"a,\nb"', "rate,note"),
    "header repeated": PLAIN.replace("0012345", "change_set,who,size,rate\n0012345"),
    "kept as text": PLAIN.replace("0012345", '"=""0012345"""').replace("1234e56", "'1234e56"),
    "mixed encodings": PLAIN.encode().replace("ë".encode(), b"\xeb"),
    "units": PLAIN.replace("rate\n", "rate\n,-,(lines),[%]\n"),
    "wide digits": PLAIN.replace("0.5", "\uff10\uff0e\uff15"),
    "fenced": f"```csv\n{PLAIN}```\n",
    "json after a comment": "// exported\n" + json.dumps(RECORDS),
    "json": json.dumps(RECORDS, indent=2),
    "json in utf-16": json.dumps(RECORDS).encode("utf-16"),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "pages": "".join(json.dumps([record]) for record in RECORDS) + "[]",
    "slurped pages": json.dumps([[record] for record in RECORDS]),
    "wrapped": json.dumps({"size": 2, "errors": [], "data": {"items": RECORDS}}),
    "by column": json.dumps({key: [r[key] for r in RECORDS] for key in RECORDS[0]}),
    "pandas": json.dumps({key: dict(enumerate(r[key] for r in RECORDS)) for key in RECORDS[0]}),
    "xlsx": workbook(data=GRID),
    "second sheet": workbook(cover=[list("abcdef")], data=[["Reviews"], [], *GRID]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(read, form):
    table = read(FORMS[form])
    assert table.column("change_set").identifiers() == ["1234e56", "0012345"]
    assert table.column("who").cells == ["Zoë", "Åsa"]
    assert table.column("size").counts() == [12, 1500]
    assert table.column("rate").numbers() == [0.5, 2.25]


def test_nested_json_has_dotted_columns_and_a_line_for_each_item(read):
    issue = {"size": 1, "user": {"login": "a"}, "labels": [{"name": "bug"}, {"name": "ui"}]}
    table = read(json.dumps(issue) + '\n{"size": 2, "user": null, "labels": [], "draft": true}')
    assert table.column("user.login").cells == ["a", ""]
    assert table.column("labels.name").cells == ["bug\nui", ""]
    assert table.column("draft").cells == ["", "true"]
    assert table.where(1).endswith("t.csv, record 2")


def test_another_code_page_is_told(read):
    with pytest.warns(InputWarning, match="Save it as UTF-8"):
        assert read("size,who\n1,Модуль\n".encode("cp1251")).column("size").counts() == [1]


def test_half_an_emoji_can_be_written_out(read):
    assert read('[{"size": "a\\ud83d"}]').column("size").cells[0].encode() == b"a?"


@pytest.mark.parametrize("text", ["[]", "[[]]", '{"total": 0, "items": []}', "size,rate\n"])
def test_a_table_may_have_no_rows(read, text):
    assert len(read(text)) == 0


def test_repeated_columns_are_all_kept_and_aliases_go_by_preference(read):
    table = read("Labels,Commit,Labels,change set\na,1,b,2\n")
    assert [column.cells for column in table.find_all("labels")] == [["a"], ["b"]]
    assert table.column("change_set").cells == ["2"]
    assert table.find("size") is None


def test_a_workbooks_numbers_and_dates_are_never_ambiguous(read):
    table = read(workbook(data=[["rate", "when"], [1.234, datetime(2024, 2, 1)]]))
    assert table.column("rate").numbers() == [1.234]
    assert table.column("when").dates()[0].month == 2


def test_an_uncomputed_formula_is_told(read):
    with pytest.warns(InputWarning, match="never computed"):
        read(workbook(data=[["size", "rate"], [1, "=A2*2"]]))


@pytest.mark.parametrize("content", ["commit\n1.23E+59\n", workbook(a=[["commit"], [1.23e59]])])
def test_a_hash_that_became_a_number_is_told(read, content):
    with pytest.raises(InputError, match=r"row 2, column 'commit': .*spreadsheet took"):
        read(content).column("change_set").identifiers()


def test_a_duplicate_names_both_rows_as_a_spreadsheet_numbers_them(read):
    table = read('Title\n\ncommit,note\nabc,"two\nlines"\n\nabc,x\n')
    with pytest.raises(InputError, match=r"t.csv, row 6, column 'commit': 'abc' .* of row 4"):
        table.refuse_duplicates(table.column("change_set"))


def test_a_missing_column_lists_those_present(read):
    with pytest.raises(InputError, match=r"no column 'size'.*'rate', 'sizes'. Rename 'sizes'"):
        read("rate,sizes\n1,2\n").column("size")


BROKEN = {
    "it is empty": " \n,,\n",
    "not a text file": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR",
    "not valid UTF-16": PLAIN.encode("utf-16")[:-1],
    "old .xls. or password": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "not a readable xlsx": workbook(data=GRID)[:-100],
    "row 2: 3 cells under a header of 2": "size,rate\n1,0,5\n",
    "row 3: a quotation mark is not closed": 'size,who\n1,a\n2,"b',
    "row 2: a quotation mark is not closed": 'size,who\n1,"a\n2,b\n3,"c"\n',
    "line 2, column 10: not valid JSON": '{"size": 1}\n{"size": }',
    "bare value": "[[1, 2]]",
    "32 levels": "[" * 100_000,
    "levels of nesting": '[{"a":' + '{"a":' * 40 + "1" + "}" * 41 + "]",
    "5,000 columns": "size" + ",a" * 5000,
    "xlsx workbook": with_part(
        workbook(data=GRID), "xl/worksheets/sheet1.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
    ),
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_file_is_refused_by_name(read, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(BROKEN[message])


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_table(path)


@pytest.mark.parametrize(
    ("module", "limit", "form", "message"),
    [
        (grids, "MAX_BYTES", "plain", "larger than"),
        (grids, "MAX_ROWS", "plain", "2 rows"),
        (grids, "MAX_LINES", "plain", "2 lines"),
        (grids, "MAX_CELLS", "xlsx", "2 cells"),
        (json_tables, "MAX_VALUES", "json", "2 JSON values"),
        (workbooks, "MAX_BYTES", "xlsx", "unpacked"),
        (workbooks, "MAX_ELEMENTS", "xlsx", "2 XML elements"),
        (workbooks, "MAX_STYLE_ELEMENTS", "xlsx", "too many styles"),
    ],
)
def test_each_limit_is_kept(read, monkeypatch, module, limit, form, message):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(InputError, match=message):
        read(FORMS[form])


@given(
    st.lists(st.lists(st.text(" ,;\t|\"'\na1é").map(str.strip), min_size=3, max_size=3)),
    st.sampled_from(",;\t"),
)
def test_whatever_the_csv_module_writes_is_read_back(read, rows, delimiter):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter).writerows([list(KNOWN), *rows])
    table = read(stream.getvalue())
    cells = zip(*(column.cells for column in table.columns), strict=True)
    assert list(map(list, cells)) == list(filter(any, rows))
