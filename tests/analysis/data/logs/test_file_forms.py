"""However a file was saved, it gives the clean file's result or a message that says why not."""

import re

import pytest

from analysis import InputError


def commas(text):
    return text.replace(".", ",")


def each_cell(sample, form, separator=","):
    return "".join(separator.join(form.format(cell) for cell in row) + "\n" for row in sample.rows)


def with_line(sample, number, line):
    lines = sample.text().splitlines()
    return "\n".join([*lines[:number], line, *lines[number:]])


FORMS = {
    "byte-order mark": lambda s: s.text().encode("utf-8-sig"),
    "UTF-16": lambda s: s.text("\t").encode("utf-16"),
    "UTF-16 unmarked": lambda s: s.text().encode("utf-16-be"),
    "Windows-1252": lambda s: s.text().encode("cp1252"),
    "two encodings": lambda s: "Prüfstand\n".encode("cp1252") + s.text().encode(),
    "CR LF": lambda s: s.text().replace("\n", "\r\n"),
    "CR": lambda s: s.text().replace("\n", "\r"),
    "no last line end": lambda s: s.text().rstrip(),
    "zeros after a power cut": lambda s: s.text() + "\0" * 500,
    "blank lines": lambda s: s.text().replace("\n", "\n\n"),
    "line of spaces": lambda s: with_line(s, 3, "   "),
    "rows of separators": lambda s: s.text() + ("," * (len(s.rows[0]) - 1) + "\n") * 3,
    "trailing separator": lambda s: s.text().replace("\n", ",\n"),
    "tabs and an empty column": lambda s: s.text("\t").replace("\n", "\t\t\n"),
    "bars": lambda s: s.text("|"),
    "padded": lambda s: each_cell(s, " {} "),
    "quoted": lambda s: each_cell(s, '"{}"'),
    "quoted and spaced": lambda s: each_cell(s, '"{}"', ", "),
    "decimal comma": lambda s: commas(s.text(";")),
    "quoted decimal comma": lambda s: commas(each_cell(s, '"{}"')),
    "thousands comma": lambda s: s.text(";").replace("1012.5", "1,012.5"),
    "thousands point": lambda s: commas(s.text(";")).replace("1012,5", "1.012,5"),
    "thousands space": lambda s: commas(s.text(";")).replace("1012,5", "1\xa0012,5"),
    "full-width digits": lambda s: s.text().replace("950.0", "９５０．０"),
    "title": lambda s: 'sep=,\nTest of the 2" manifold, 14 June\n\n' + s.text(),
    "title with an open quote": lambda s: '"Stand 2\n' + s.text(),
    "header again": lambda s: with_line(s, 5, ",".join(s.rows[0])),
    "names in capitals": lambda s: s.text().upper(),
    "wrapped names": lambda s: each_cell(s, '"{}"').replace(" °", "\n°"),
    "notes over two lines": lambda s: s.text().replace("\n", ',"clear,\nsome haze"\n'),
    "columns reversed": lambda s: "\n".join(",".join(row[::-1]) for row in s.rows),
}


def test_the_clean_table_gives_the_line_it_was_made_from(table):
    fit = table.analyse()["steady_state"]
    assert fit["fr_ta"]["value"] == pytest.approx(0.75, rel=1e-4)
    assert fit["fr_ul"]["value"] == pytest.approx(4.5, rel=1e-4)


def test_the_clean_log_gives_its_line_and_its_heat(log):
    result = log.analyse()
    watts = [2 * (0.75 * g - 4.5 * rise) for g, rise in ((1012.5, 0), (950, 28.75), (880.5, 59.25))]
    assert result["energy_kwh"] == pytest.approx(sum(watts) / 2000, rel=1e-4)
    assert result["steady_state"]["fr_ul"]["value"] == pytest.approx(4.5, rel=1e-4)


@pytest.fixture(scope="module")
def clean_results():
    return {}


@pytest.mark.parametrize("kind", ["table", "log"])
@pytest.mark.parametrize("form", FORMS)
def test_a_form_changes_nothing(form, kind, request, clean_results):
    sample = request.getfixturevalue(kind)
    if kind not in clean_results:
        clean_results[kind] = sample.analyse()
    assert sample.analyse(FORMS[form](sample)) == clean_results[kind]


@pytest.mark.parametrize("separator", [" ", "   ", " \t", "\t", ";"])
@pytest.mark.parametrize("mark", ".,")
def test_columns_by_number_with_no_header(table, separator, mark):
    clean = table.analyse()
    for number, name in enumerate(table.rows.pop(0), start=1):
        table.edit(f'column = "{name}"', f"column = {number}")
    assert table.analyse("#1\n" + table.text(separator).replace(".", mark)) == clean


def test_a_short_first_row_is_reported_and_not_skipped(table):
    for number, name in enumerate(table.rows.pop(0), start=1):
        table.edit(f'column = "{name}"', f"column = {number}")
    del table.rows[0][2]
    result = table.analyse(table.text(" "))
    assert [point["used"] for point in result["points"]] == [False] + [True] * 11
    assert "line 1 has 5 cells" in result["warnings"][0]


def test_a_code_page_can_be_named(table):
    clean, saved = table.analyse(), table.text().encode("cp850")
    with pytest.raises(InputError, match=r"no column 'inlet °C'.*\[file\] encoding"):
        table.analyse(saved)
    table.setup += '[file]\nencoding = "cp850"\n'
    assert table.analyse(saved) == clean


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_setup_in_another_encoding(table, analyse_command, encoding):
    clean, arguments = table.analyse(), table.save()
    arguments[2].write_bytes(table.setup.replace("\n", "\r\n").encode(encoding))
    assert analyse_command(*arguments).json == clean


def test_a_setup_in_an_unknown_code_page_is_not_garbled(table, analyse_command):
    arguments = table.save()
    text = re.sub("[°²]", "", table.setup).replace("Made-up", "Коллектор")
    arguments[2].write_bytes(text.encode("cp1251"))
    assert "Save it as UTF-8" in analyse_command(*arguments).err


def test_an_ambiguous_mark_is_asked_for(table):
    for name in table.rows[0]:
        table.change(name, lambda cell: f"{round(float(cell)):,}")
    with pytest.raises(InputError, match="'1,012' may hold a decimal mark or a thousands"):
        table.analyse(table.text(";"))
    table.setup += '[file]\ndecimal = "."\n'
    assert table.analyse(table.text(";"))["points"][2]["irradiance"] == 1012


def test_decimal_commas_between_commas_are_refused(table):
    with pytest.raises(InputError, match="line 2 has 12 cells where 6"):
        table.analyse(commas(table.text()))


@pytest.mark.parametrize("lines", [[4], [4, 5]], ids=["open quote", "ditto marks"])
def test_a_stray_quote_cannot_swallow_rows(log, lines):
    for line, row in enumerate(log.rows, start=1):
        row.append('"' if line in lines else "note")
    with pytest.raises(InputError, match="line 4 opens a quote"):
        log.analyse()


def test_a_later_header_in_another_order_is_refused(table):
    with pytest.raises(InputError, match="a later header has 'wind'"):
        table.analyse(with_line(table, 5, ",".join(table.rows[0][::-1])))


def test_a_labelled_row_of_means_is_no_point(table):
    clean = table.analyse()
    for number, row in enumerate(table.rows):
        row.insert(0, str(number or "point"))
    table.rows.append(["Average", "50.75", "57.7", "21.5", "947.7", "144.0", "3.1"])
    result = table.analyse()
    assert result["points"] == clean["points"]
    assert "'Average'" in result["warnings"][0]


def test_an_unlabelled_row_of_means_is_named(table):
    columns = zip(*table.rows[1:], strict=True)
    table.rows.append([f"{sum(map(float, column)) / 12:.2f}" for column in columns])
    assert "Point 13 is the mean of the rows above" in table.analyse()["warnings"][0]


def test_a_point_pasted_twice_is_named(table):
    table.rows.append(table.rows[4])
    assert "Point 13 repeats" in table.analyse()["warnings"][0]


@pytest.mark.parametrize("cell", ["", "NAN", "#DIV/0!", "-9999", "9.9E+37", "1e308", "inf", "2 1"])
def test_a_bad_cell_loses_its_point_and_says_so(table, cell):
    table.rows[3][0] = cell
    result = table.analyse()
    assert [n for n, point in enumerate(result["points"], start=1) if not point["used"]] == [3]
    assert (
        "Point 3 is left out (no reading of inlet temperature). Check the readings of t_in."
        in result["warnings"]
    )
    assert result["steady_state"]["fr_ta"]["value"] == pytest.approx(0.75, rel=1e-4)


def test_an_empty_cell_between_tabs_shifts_nothing(log):
    clean = log.analyse()
    for number, name in enumerate(log.rows.pop(0), start=1):
        log.edit(f'column = "{name}"', f"column = {number + (number > 1)}")
    for row in log.rows:
        row.insert(1, "")
    assert log.analyse(log.text("\t")) == clean
