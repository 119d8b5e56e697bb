"""A user's mistake gets a message that names its cause."""

import pytest

TEMPERATURES = ("inlet °C", "outlet °C", "air °C")
SITE = "[site]\nlatitude = 47\nlongitude = 15\n"


def fahrenheit(cell):
    return float(cell) * 1.8 + 32


def unlabelled(sample):
    """Take the units out of the names, so that only the values can show a wrong one."""
    for index, name in enumerate(sample.rows[0]):
        sample.rows[0][index] = name.split()[0]
        sample.edit(f'"{name}"', f'"{name.split()[0]}"')
    return sample


def warnings_of(sample):
    return "\n".join(sample.analyse()["warnings"])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"air °C"', '"aire °C"', "no column 'aire °C'; did you mean 'air °C'?"),
        ('column = "wind"', 'column = "x"', "no column 'x'; choose from inlet °C, outlet °C"),
        ('column = "wind"', "column = 9", "no column 9; the rows have 6"),
        ('column = "wind"', "column = 0", "counted from 1"),
        ('"air °C"', '"inlet °C"', "t_in and t_amb name the same column"),
        (
            'unit = "kg/h"',
            'unit = "L/h"',
            "channels.mass_flow: L/h is a volume flow. Use volume_flow",
        ),
        ('unit = "W/m^2"', 'unit = "wats/m2"', "the unit 'wats/m2' is not known"),
        (', unit = "m/s"', "", "channels.wind: add the unit"),
        ('unit = "kg/h"', 'unit = "kg/s"', "mass_flow reads about 144 kg/s, which cannot be"),
        ('"degC"', '"K"', "Are the values in °C?"),
        ('"J/(kg*K)"', '"kJ/(kg*K)"', "is the unit 'kJ/(kg*K)' right?"),
        ('"2.0 m^2"', "2.0", "collector.area: 2.0 needs its unit"),
        ('"2.0 m^2"', '"2,0 m^2"', "use a decimal point"),
        ('"2.0 m^2"', '"2.0 m"', "collector.area: the unit 'm' is of the wrong kind"),
        ('"2.0 m^2"', "2.0 m^2", "Put text and quantities in quotes"),
        ('"2.0 m^2"', "“2.0 m^2”", "Use straight quotes"),
        ("area = ", "area =\xa0", "special space"),
        ("area =", "aera =", "collector: unknown key 'aera'; did you mean 'area'?"),
        ("[channels]", "[chanels]", "unknown key 'chanels'; did you mean 'channels'?"),
        ('"m/s"', '"m/s", gian = 2', "channels.wind: unknown key 'gian'; did you mean 'gain'?"),
        ('"m/s"', '"m/s", gain = 0', "a gain of 0"),
        ('"m/s"', '"m/s", gain = true', "channels.wind.gain"),
        ("t_amb =", "# t_amb =", "channels.t_amb: this is required"),
        ("t_out =", "# t_out =", "at least two of t_in, t_out"),
        ("[channels]", '[file]\nencoding = "hex"\n[channels]', "file.encoding: 'hex' is not known"),
    ],
)
def test_a_slip_in_the_setup(table, analyse_command, old, new, cause):
    table.edit(old, new)
    reply = analyse_command(*table.save())
    assert (reply.status, reply.out) == (2, "")
    assert cause in reply.err
    assert str(table.folder) in reply.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "the file is empty"),
        (b"\xef\xbb\xbf\r\n", "the file is empty"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08", "not a text file"),
        ("inlet °C,outlet °C\n", "a header but no data"),
        ("Nothing was logged.\n", "no rows of numbers"),
        ("n,inlet °C,outlet °C,air °C,G W/m²,flow kg/h,wind\n1,,,,,,\n", "hold no data"),
    ],
)
def test_a_file_with_no_data(table, analyse_command, content, cause):
    reply = analyse_command(*table.save(content))
    assert (reply.status, reply.out) == (2, "")
    assert "data.csv" in reply.err
    assert cause in reply.err


def test_files_that_are_not_there(table, analyse_command):
    data, option, setup = table.save()
    for arguments, cause in (
        ((data,), "needs --setup"),
        ((data, option, setup.with_name("other.toml")), "other.toml: there is no such file"),
        ((data.with_name("other.csv"), option, setup), "other.csv: there is no such file"),
    ):
        reply = analyse_command(*arguments)
        assert reply.status == 2
        assert cause in reply.err


@pytest.mark.parametrize(
    ("rows", "cause"), [(1, "too few"), (2, "too few"), (3, "one inlet level")]
)
def test_too_few_points_is_a_warning_and_no_fit(table, analyse_command, rows, cause):
    del table.rows[rows + 1 :]
    reply = analyse_command(*table.save())
    assert "steady_state" not in reply.json
    assert len(reply.json["points"]) == rows
    assert cause in reply.err


def test_fahrenheit_declared_as_celsius(table):
    for name in TEMPERATURES:
        table.change(name, fahrenheit)
    with pytest.raises(ValueError, match=r"t_amb reads about 70\.7 .* °F\?"):
        table.analyse()


@pytest.mark.parametrize("method", ["steady-state", "quasi-dynamic"])
@pytest.mark.parametrize(
    ("columns", "change", "doubt"),
    [
        (["air"], lambda _: 50, "are the values in °F?"),
        (["inlet", "outlet"], fahrenheit, "times the light"),
        (["inlet", "outlet"], lambda cell: float(cell) + 273.15, "in kelvin?"),
        (["G"], lambda cell: float(cell) / 1000, "Check the unit of irradiance"),
        (["G"], lambda cell: float(cell) / 3.1546, "times the light"),
        (["flow"], lambda cell: float(cell) / 3600, "No row has flow"),
        (["flow"], lambda cell: float(cell) / 60, "efficiency hardly passes"),
    ],
)
def test_a_wrong_unit_with_possible_values(log, columns, change, doubt, method):
    unlabelled(log).setup += f'[analysis]\nmethod = "{method}"\n'
    assert doubt not in warnings_of(log)
    for name in columns:
        log.change(name, change)
    assert doubt in warnings_of(log)


def test_celsius_declared_as_fahrenheit(table):
    unlabelled(table).edit('"degC"', '"degF"')
    assert "are the values in °C?" in warnings_of(table)


def test_water_that_would_boil(table):
    table.edit('"constant"', '"Water"')
    for name in TEMPERATURES[:2]:
        table.change(name, fahrenheit)
    assert "under pressure. If there was none, check the unit. Are the values in °F?" in (
        warnings_of(table)
    )


def test_inlet_and_outlet_swapped(log):
    log.rows[0][1:3] = log.rows[0][2:0:-1]
    log.setup += '[analysis]\nmethod = "quasi-dynamic"\n'
    assert "swapped" in warnings_of(log)


@pytest.mark.parametrize(
    ("old", "new", "label"),
    [
        ("flow kg/h", "flow (lb/h)", "lb/h"),
        ("flow kg/h", "flow_L/h", "L/h"),
        ("air °C", "air [°F]", "°F"),
        ("air °C", "air_degF", "degF"),
        ("G W/m²", "G (Btu/h/ft2)", "Btu/h/ft2"),
        ("flow kg/h", "flow (kg/hr)", None),
        ("air °C", "air (north) F", None),
        ("air °C", "air (1)", None),
    ],
)
def test_a_name_that_gives_another_unit(table, old, new, label):
    table.edit(old, new)
    warnings = table.analyse(table.text().replace(old, new))["warnings"]
    assert [f"labelled {label}," in w for w in warnings if "labelled" in w] == [True] * bool(label)


def test_a_row_of_units_that_gives_another(table):
    unlabelled(table).rows.insert(1, ["Deg C", "Deg C", "Deg C", "W/m2", "kg/h", "mph"])
    (doubt,) = (warning for warning in table.analyse()["warnings"] if "labelled" in warning)
    assert "wind speed is labelled mph, but was read in m/s" in doubt


@pytest.mark.parametrize(
    ("sections", "doubt"),
    [
        (SITE, "both [site] and [mount]"),
        (SITE + "[mount]\ntilt = 30\nazimuth = 0", "south is 180°"),
    ],
)
def test_a_doubtful_mount(log, sections, doubt):
    log.edit('"time" }', '"time", timezone = "UTC" }')
    log.setup += sections
    assert doubt in warnings_of(log)
