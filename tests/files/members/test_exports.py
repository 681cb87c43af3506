"""Exports of ETABS and SAP2000, in the layouts of those programs, with made-up forces."""

import csv
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import calibrate as cal
from calibrate.errors import Question
from calibrate.files.members.member_list import Reading, read_member_list

pytestmark = pytest.mark.usefixtures("command")  # For its empty folder.

BEAMS, COLUMNS = "Element Forces - Beams", "Element Forces - Columns"
SECTIONS, PATTERNS = "Frame Assignments - Summary", "Load Pattern Definitions"
STATIC, STEEL = "Load Case Definitions - Linear Static", "Material Properties - Steel Data"
A992 = [["Material", "Fy", "Fu"], [None, "ksi", "ksi"], ["A992Fy50", 50, 65]]
X = np.array([0, 5, 10, 15, 20.0])
PHI_MP = 0.9 * 50 * 101 / 12  # W18x50, in kip·ft.
BRACED = {"Lb": 0, "Lb_bottom": 0}
# Units of force, length and moment, and how many of each make a kip and a foot.
KIP_FT = "kip", "ft", "kip-ft", 1, 1
UNITS = [
    ("kN", "m", "kN-m", 4.4482216152605, 0.3048),
    ("N", "mm", "N-mm", 4448.2216152605, 304.8),
    ("lb", "in", "lb-in", 1000, 12),
    ("Tonf", "cm", "Tonf-cm", 0.45359237, 30.48),
]


def beam_rows(case, w=0.0, end=0.0, kind="LinStatic", step=(None, None)):
    """Story1 B1: a simple span of 20 ft under w, with end moments of opposite signs."""
    M, V = w * X * (20 - X) / 2 + end * (1 - X / 10), w * (X - 10) + end / 10
    return [
        ["Story1", "B1", 3, case, kind, *step, x, -5e-14, v, 0.0, 2e-14, 0.0, m]
        for x, v, m in zip(X.tolist(), V.tolist(), M.tolist(), strict=True)
    ]


def column_rows(case, P):
    return [
        ["Story1", "C1", 1, case, "LinStatic", None, None, x, -P, 0, 0, 0, 0, 0] for x in (0, 13)
    ]


def model():
    """By title: headings, units and rows."""
    names = ["Unique Name", "Output Case", "Case Type", "Step Type", "Step Number"]
    effects = ["Station", "P", "V2", "V3", "T", "M2", "M3"]
    units = [None] * 7 + ["ft", "kip", "kip", "kip", "kip-ft", "kip-ft", "kip-ft"]
    loads = {"Dead": (1, 0, 100), "SDL": (0.4, 0, 40), "Live": (2, 0, 150)}
    loads |= {"WindX": (0, 60, -20), "WindY": (0, -90, 30)}
    return {
        BEAMS: [
            ["Story", "Beam", *names, *effects],
            list(units),
            *(row for case, (w, end, _) in loads.items() for row in beam_rows(case, w, end)),
            *beam_rows("Modal", 900, kind="LinModEigen", step=("Mode", 1)),
            *beam_rows("Strength", 900, kind="Combination"),
        ],
        COLUMNS: [
            ["Story", "Column", *names, *effects],
            list(units),
            *(row for case, (_, _, P) in loads.items() for row in column_rows(case, P)),
        ],
        SECTIONS: [
            ["Story", "Label", "UniqueName", "Design Type", "Length", "Analysis Section"],
            [None, None, None, None, "ft", None],
            ["Story1", "C1", 1, "Column", 14, "W12X65"],
            ["Story1", "B1", 3, "Beam", 20, "W18X50"],
        ],
        PATTERNS: [
            ["Name", "Type", "Self Weight Multiplier"],
            [None] * 3,
            ["~LLRF", "Other", 0],
            ["Dead", "Dead", 1],
            ["SDL", "Super Dead", 0],
            ["Live", "Reducible Live", 0],
            ["WindX", "Wind", 0],
            ["WindY", "Wind", 0],
        ],
        STEEL: [list(row) for row in A992],
    }


def sap2000():
    rows = model()[COLUMNS][2:] + model()[BEAMS][2:]
    return {
        "Element Forces - Frames": [
            ["Frame", "Station", "OutputCase", "CaseType", "P", "V2", "V3", "T", "M2", "M3"],
            ["Text", "ft", "Text", "Text", *["Kip"] * 3, *["Kip-ft"] * 3],
            *([str(row[2]), row[7], row[3], row[4], *row[8:]] for row in rows),
        ],
        "Frame Section Assignments": [
            ["Frame", "AnalSect", "DesignSect", "MatProp"],
            ["Text"] * 4,
            ["1", "W12X65", "W14X90", "Default"],
            ["3", "W18X50", "W14X90", "Default"],
        ],
        "Connectivity - Frame": [
            ["Frame", "JointI", "JointJ", "IsCurved", "Length"],
            ["Text", "Text", "Text", "Yes/No", "in"],
            ["3", "2", "3", "No", 240],
            ["1", "1", "2", "No", 168],
        ],
        PATTERNS: [
            ["LoadPat", "DesignType", "SelfWtMult"],
            ["Text", "Text", "Unitless"],
            *model()[PATTERNS][3:],
        ],
        "MatProp 03a - Steel Data": A992,
    }


def with_case(tables, name, pattern_type=None, P=0, **beam):
    tables[BEAMS] += beam_rows(name, **beam)
    for row in column_rows(name, P):
        row[4:7] = beam.get("kind", "LinStatic"), *beam.get("step", (None, None))
        tables[COLUMNS].append(row)
    if pattern_type:
        tables[PATTERNS].append([name, pattern_type, 0])
    return tables


def without(tables, *headings):
    for rows in tables.values():
        kept = [at for at, heading in enumerate(rows[0]) if heading not in headings]
        rows[:] = [[row[at] for at in kept] for row in rows]
    return tables


def saved(tables, name="model.xlsx"):
    with xlsxwriter.Workbook(name) as book:
        for title, rows in tables.items():
            sheet = book.add_worksheet(title[:31].replace("/", " "))
            for at, row in enumerate([[f"TABLE:  {title}"], *rows]):
                sheet.write_row(at, 0, row)
    return Path(name)


def saved_as_text(tables, name, delimiter=","):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        for title, rows in tables.items():
            for row in [[f"TABLE:  {title}"], *rows]:
                commas = [str(c).replace(".", ",") if isinstance(c, float) else c for c in row]
                csv.writer(file, delimiter=delimiter).writerow(row if delimiter == "," else commas)
    return Path(name)


def read(tables, **reading):
    return read_member_list([saved(tables)], Reading(**reading))


def sections(source):
    return [[(section.case, section.given) for section in row.sections] for row in source.rows]


def assert_same(source, tables=None):
    expected = sections(read(tables or model()))
    assert all(expected)
    for found, wanted in zip(sections(source), expected, strict=True):
        assert found == [(case, pytest.approx(given)) for case, given in wanted]


def test_signs_sums_and_defaults():
    column, beam = read(model()).rows
    assert (column.label, beam.label) == ("Story1 C1", "Story1 B1")
    lengths = dict.fromkeys(("Lb", "Lb_bottom", "KLx", "KLy"), 14 * 12)  # Not the last station.
    assert column.sections[0].given == pytest.approx(
        {"station": 0, "P_D": 140, "P_L": 150, "P_W": -20, "Cmx": 1, "Cmy": 1, **lengths}
        | {"Fy": 50, "Fu": 65}
    )
    assert [(one.case, one.given["M_W"] / 12) for one in beam.sections[:2]] == [
        ("WindX", pytest.approx(60)),
        ("WindY", pytest.approx(-90)),
    ]


def test_a_calculation_says_where_each_input_comes_from():
    inputs = cal.check_members(saved(model()), fill={"Lb": 5})[1].tables["Inputs"]
    origins = dict(zip(inputs["Input"], inputs["From"], strict=True))
    assert [origins[name] for name in ("shape", "Lb", "KLx")] == ["export", "given", "default"]


def test_each_member_gets_one_verdict_by_hand(command):
    done = command("check", saved(model()), "--Lb", 0, "--Lb_bottom", 0, "--json")
    column, beam = done.json["members"]
    assert beam["checks"]["flexure"]["ratio"] == pytest.approx((1.2 * 70 + 1.6 * 100) / PHI_MP)
    assert column["checks"]["compression"]["demand"] == pytest.approx(1.2 * 140 + 1.6 * 150)
    # AISC Manual Table 4-1a.
    assert column["checks"]["compression"]["design_strength"] == pytest.approx(685, abs=0.6)
    assert "torsion and weak-axis shear" in beam["not_checked"]
    assert done.json["warnings"] == []
    assert "changed shape changes" in " ".join(done.json["notes"])


@pytest.mark.parametrize("end", [300, -300])
@pytest.mark.slow
def test_each_wind_case_is_tried_alone_and_in_both_signs(end):
    tables = with_case(model(), "Gust", "Wind", end=end)
    for row in tables[BEAMS][-3:]:
        row[-1] = 0.0
    beam = cal.check_members(saved(tables), fill=BRACED)["Story1 B1"]
    assert beam.checks["flexure"]["demand"] == pytest.approx(1.2 * 52.5 + 75 + 150 + 12, rel=0.0001)


@pytest.mark.parametrize("units", UNITS)
def test_other_units(units):
    force, length, moment, kip, foot = units
    tables = model()
    for title in (BEAMS, COLUMNS):
        tables[title][1][7:] = [length, *[force] * 3, *[moment] * 3]
        for row in tables[title][2:]:
            row[7:] = (np.array(row[7:]) * [foot, *[kip] * 3, *[kip * foot] * 3]).tolist()
    source = read(tables)
    assert source.system == ("US" if force == "lb" else "SI")
    assert_same(source)


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.slow
def test_csv_in_one_file_in_several_and_in_a_folder(delimiter):
    assert_same(read_member_list([saved_as_text(model(), "all.csv", delimiter)], Reading()))
    Path("tables").mkdir()
    files = [saved_as_text({t: rows}, f"tables/{t}.csv", delimiter) for t, rows in model().items()]
    assert_same(read_member_list(files, Reading()))
    assert_same(read_member_list([Path("tables")], Reading()))


@pytest.mark.parametrize("first", [{}, {"Program Control": [["ProgramName"], ["ETABS"]]}])
def test_a_csv_file_saved_as_a_workbook_has_all_its_tables_on_one_sheet(first):
    book = openpyxl.Workbook()
    for title, rows in (first | model()).items():
        for row in [[f"TABLE:  {title}"], *rows]:
            book.active.append(row)
    book.save("one.xlsx")
    assert_same(read_member_list([Path("one.xlsx")], Reading()))


@pytest.mark.parametrize(("save", "name"), [(saved, "list.xlsx"), (saved_as_text, "list.csv")])
def test_a_schedule_with_a_title_like_an_exports_is_a_schedule(save, name):
    rows = [["member", "shape", "Lb", "M_D", "M_L"], ["B7", "W18x50", 0, 60, 90]]
    [member] = cal.check_members(save({"Floor beams": rows}, name)).to_dict()["members"]
    assert (member["member"], member["shape"]) == ("B7", "W18X50")


def test_csv_files_may_start_with_a_table_that_is_not_read():
    control = {"Program Control": [["ProgramName"], ["ETABS"]]}
    assert_same(read_member_list([saved_as_text(control | model(), "all.csv")], Reading()))
    files = [saved_as_text(control, "control.csv"), saved_as_text(model(), "rest.csv")]
    assert_same(read_member_list(files, Reading()))


def test_a_table_that_is_pasted_under_another_is_read():
    tables = model()
    del tables[STEEL]
    tables[PATTERNS] += [[], [f"TABLE:  {STEEL}"], *A992[:2], ["A36", 36, 58]]
    assert {section.given["Fy"] for row in read(tables).rows for section in row.sections} == {36}


@pytest.mark.slow
def test_the_command_takes_several_files(command):
    files = [saved_as_text({t: rows}, f"{t}.csv") for t, rows in model().items()]
    assert len(command("check", *files, "--json").json["members"]) == 2
    alone = command("check", files[0])
    assert (alone.status, "name them all" in " ".join(alone.err.split())) == (2, True)


@pytest.mark.parametrize("absent", [("Step Type", "Step Number"), ("Unique Name",), ("V3", "T")])
def test_absent_columns(absent):
    assert_same(read(without(model(), *absent)))


@pytest.mark.parametrize("layout", [model, sap2000])
def test_columns_in_another_order_and_tables_moved_aside(layout):
    turned = {title: [row[::-1] for row in rows] for title, rows in layout().items()}
    assert_same(read(turned))
    text = saved_as_text(layout(), "all.csv").read_text(encoding="utf-8")
    Path("all.csv").write_text(re.sub(r"(?m)^(?=.)", ",", text), encoding="utf-8")
    assert_same(read_member_list([Path("all.csv")], Reading()))


def test_etabs_17():
    tables = without(model(), "Case Type", "Step Type", "Step Number")
    for row in tables[BEAMS] + tables[COLUMNS]:
        names = {"Output Case": "Load Case/Combo", "Modal": "Modal 1", "Strength": "Comb1 Max"}
        row[3] = names.get(row[3], row[3])
    titles = {BEAMS: "Beam Forces", COLUMNS: "Column Forces", PATTERNS: "Load Patterns"}
    assert_same(read({titles.get(title, title): rows for title, rows in tables.items()}))


def test_without_case_types_a_combination_is_asked_about():
    tables = without(model(), "Case Type")
    with pytest.raises(Question, match="'Strength' is not among the load patterns"):
        read(tables)
    assert_same(read(tables, loads={"Str*": "none"}))


def test_sap2000_with_design_overwrites_that_are_not_read():
    overwrites = [["Frame", "XLLTB"], ["Text", "Unitless"], ["3", 0]]
    source = read(sap2000() | {"Overwrites - Steel Design - AISC 360-16": overwrites})
    assert [row.label for row in source.rows] == ["1", "3"]
    assert_same(source)
    assert "--bracing" in source.warnings[0]
    bracing = saved({"Overwrites - Steel Design": overwrites}, "overwrites.xlsx")
    with pytest.raises(cal.InputError, match="0 means that the program decides"):
        read(sap2000(), bracing=bracing)


@pytest.mark.parametrize(
    ("tables", "title"),
    [
        (model, SECTIONS),
        (model, PATTERNS),
        (sap2000, "Connectivity - Frame"),
        (sap2000, "Element Forces - Frames"),
        (sap2000, "Frame Section Assignments"),
    ],
)
def test_a_missing_table_is_named_with_the_way_to_export_it(tables, title):
    with pytest.raises(cal.InputError, match=f"'{title}'.* is missing.*Show Tables"):
        read({own: rows for own, rows in tables().items() if own != title})


@pytest.mark.slow
def test_a_member_that_cannot_be_checked_keeps_its_row(command):
    tables = model()
    del tables[COLUMNS]
    tables[SECTIONS] += [
        ["Story1", f"B{n}", n, "Beam", 20, s]
        for n, s in enumerate(("HSS6X6X1/2", "16X26", "W8X10"), 7)
    ]
    tables[BEAMS] += [["Story1", "B8", 8, *row[3:]] for row in tables[BEAMS][2:]]
    tables[BEAMS] += [["Story1", "B9", 9, *row[3:]] for row in tables[BEAMS][2:11]]
    done = command("check", saved(tables), "--json", "-o", "checked.xlsx")
    errors = [member["error"] for member in done.json["members"]]
    words = [f"'{COLUMNS}' is missing", None, "HSS", "no shape's name", "'SDL' has no forces"]
    assert done.status == 2
    assert [
        word if word and word in e else e for word, e in zip(words, errors, strict=True)
    ] == words
    again = command("check", "checked.xlsx", "--json").json["members"]
    assert [member["error"] is None for member in again] == [False, True, False, False, False]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ((5, 13, None), "cell N7: column 'M3': the cell is empty"),
        ((1, 13, "kip"), "unit of moment"),
    ],
)
def test_a_damaged_cell_is_named(cell, words):
    tables = model()
    tables[BEAMS][cell[0]][cell[1]] = cell[2]
    with pytest.raises(cal.InputError, match=words):
        read(tables)


def midspan(source, name):
    return next(s.given[name] / 12 for s in source.rows[1].sections if s.given["station"] == 120)


def test_a_case_of_unknown_kind_is_a_question(command):
    tables = with_case(model(), "Crane", "Other", w=1)
    with pytest.raises(Question, match="'Crane' holds a pattern of the type 'Other'") as asked:
        read(tables)
    live = asked.value.choices[1]
    beam = cal.check_members("model.xlsx", fill=BRACED, **{live.option: [live.value]})[1]
    assert beam.checks["flexure"]["demand"] == pytest.approx(1.2 * 70 + 1.6 * 150)
    assert_same(read(tables, loads={"crane": "none"}))
    wrong = command("check", saved(tables), "--load", "Krane=L")
    assert (wrong.status, "Did you mean 'Crane'" in " ".join(wrong.err.split())) == (2, True)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([("Dead", 1), ("Live", 1)], "mixes kinds"),
        ([("Live", 1.6)], "1.6 times"),
        ([("Dead", 1), ("SDL", 1)], "would be added"),
    ],
)
def test_a_case_that_is_no_load_of_its_own_is_a_question(parts, words):
    tables = with_case(model(), "Extra", w=1)
    tables[STATIC] = [["Name", "Load Name", "Load SF"], [], *(["Extra", *part] for part in parts)]
    with pytest.raises(Question, match=words):
        read(tables)


def test_a_case_is_known_by_its_patterns():
    tables = with_case(model(), "Winter", w=0.5)
    tables[PATTERNS] += [["Flat", "Snow", 0], ["Drift", "Snow", 0]]
    tables[STATIC] = [
        ["Name", "Load Name", "Load SF"],
        [],
        ["Winter", "Flat", 1],
        [None, "Drift", 1],
    ]
    source = read(tables)
    assert (midspan(source, "M_S"), source.warnings) == (pytest.approx(25), [])


def test_the_steps_of_a_wind_case_are_tried_apart():
    tables = model()
    for step in (1, 2):
        with_case(tables, "Auto", "Wind", end=10 * step, step=("Step By Step", step))
    at_end = {s.case: s.given["M_W"] / 12 for s in read(tables).rows[1].sections[:4]}
    assert at_end == pytest.approx(
        {"WindX": 60, "WindY": -90, "Auto step 1": 10, "Auto step 2": 20}
    )


def test_earthquake():
    path = saved(with_case(model(), "EQX", "Seismic", P=-200))
    with pytest.raises(cal.InputError, match="--SDS"):
        cal.check_members(path)
    column = cal.check_members(path, fill={"SDS": 1, "rho": 1.3})[0]
    assert column.checks["compression"]["demand"] == pytest.approx(1.4 * 140 + 1.3 * 200 + 150)


@pytest.mark.slow
def test_no_load_passes_unread_in_silence():
    tables = with_case(model(), "SpecX", P=-50, w=1, kind="LinRespSpec", step=("Max", None))
    tables[PATTERNS].append(["Snow", "Snow", 0])
    checked = cal.check_members(saved(tables))
    again = cal.check_members(checked.to_excel("checked.xlsx"))
    for result in (checked, again):
        assert all(name in " ".join(result.warnings) for name in ("SpecX", "Snow"))
        assert "SpecX, Snow" in result.to_dict()["members"][0]["code_verdict"]
    taken = read(tables, loads={"SpecX": "E"}, fill={"SDS": 1, "rho": 1}).rows[1]
    assert {
        round(s.given["M_E"] / 12, 6)
        for s in taken.sections
        if s.given["station"] == 120 and "M_E" in s.given
    } == {50, -50}


@pytest.mark.slow
def test_a_case_without_rows_for_one_member_is_named():
    tables = model()
    tables[COLUMNS] = [row for row in tables[COLUMNS] if row[3] != "Live"]
    checked = cal.check_members(saved(tables))
    for result in (checked, cal.check_members(checked.to_excel("checked.xlsx"))):
        assert result.warnings[0].startswith("Story1 C1: the export has no rows of Live")
        assert "the loads Live" in result.to_dict()["members"][0]["code_verdict"]


def test_a_load_with_only_a_nonlinear_case_is_a_question():
    with pytest.raises(Question, match="'Snow' is NonStatic"):
        read(with_case(model(), "Snow", "Snow", w=1, kind="NonStatic"))


def test_combinations_alone_are_refused():
    tables = model()
    for row in tables[BEAMS][2:] + tables[COLUMNS][2:]:
        row[4] = "Combination"
    with pytest.raises(cal.InputError, match="each load apart"):
        read(tables)


def test_both_sides_of_a_point_load_are_kept_and_not_added():
    tables = model()
    after = [*tables[BEAMS][14][:9], 33.0, *tables[BEAMS][14][10:]]  # Live, at midspan.
    tables[BEAMS].insert(15, after)
    there = [s.given for s in read(tables).rows[1].sections if s.given["station"] == 120]
    assert [given.get("V_L", 0) for given in there] == [0, 0, 33, 33]
    assert [given["M_L"] / 12 for given in there] == pytest.approx([100] * 4)


def test_steel_comes_from_the_tables_and_gives_way_to_an_option():
    steel = [
        ["Material", "Fy", "Fu"],
        [None, "lb/in²", "lb/in²"],
        ["Old", 36e3, 58e3],
        ["New", 5e4, 65e3],
    ]
    tables = model() | {STEEL: steel}
    guessed = read(tables).rows[0]
    assert (guessed.member.Fy, "weakest" in guessed.remarks.warnings[0]) == (36, True)
    named = [["Name", "Material"], [], ["W12X65", "New"], ["W18X50", "Old"]]
    tables["Frame Section Property Definitions - Summary"] = named
    assert [(row.member.Fy, row.member.Fu) for row in read(tables).rows] == [(50, 65), (36, 58)]
    assert [row.member.Fy for row in read(tables, fill={"Fy": 65}).rows] == [65, 65]


@pytest.mark.parametrize(
    "text",
    [
        "member,Lb|Story1 B1,5",
        "member,Lb [in]|b1,60",
        "Story,Label,Lb|Story1,B1,L/4",
        "Unique Name,Lb|3,5",
        "member,Lb|B1 @ Story 1,5",
        "member,Lb|B*,5|*,14",
    ],
)
def test_bracing(text):
    Path("bracing.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
    column, beam = read(model(), bracing=Path("bracing.csv"), fill={"Lb": 14}).rows
    assert [beam.member.given[name] / 12 for name in ("Lb", "Lb_bottom")] == pytest.approx([5, 20])
    assert column.member.given["Lb"] == 14 * 12


@pytest.mark.parametrize(
    ("bracing", "words"),
    [
        ([{"member": "Story1 B2", "Lb": 0}], "no member 'Story1 B2'"),
        ([{"member": "B1", "Lb": 0}, {"member": 3, "Lb": 5}], "another row gives Lb"),
        (pd.DataFrame({"member": ["B1"], "Lbb": [0]}), "unknown column 'Lbb'"),
    ],
)
def test_bracing_that_meets_no_member_is_refused(bracing, words):
    with pytest.raises(cal.InputError, match=words):
        cal.check_members(saved(model()), bracing=bracing)


def test_a_bracing_table_without_rows_is_refused():
    Path("bracing.csv").write_text("member,Lb,KLy\n", encoding="utf-8")
    with pytest.raises(cal.InputError, match="no members"):
        read(model(), bracing=Path("bracing.csv"))


@pytest.mark.parametrize("option", [{"bracing": []}, {"load": {"Dead": "D"}}])
def test_the_options_of_an_export_are_refused_for_a_list(option):
    with pytest.raises(cal.InputError, match="for an export"):
        cal.check_members([{"shape": "W16x31", "Lb": 0, "M_D": 34}], **option)


@pytest.mark.parametrize("metric", [False, True])
@pytest.mark.slow
def test_the_result_can_be_edited_and_checked_again(metric):
    tables = model()
    if metric:  # The same figures, as kN and m.
        for title in (BEAMS, COLUMNS):
            tables[title][1][7:] = ["ft", *["kN"] * 3, *["kN-m"] * 3]
    first = cal.check_members(saved(tables))
    again = cal.check_members(first.to_excel("checked.xlsx"))
    pd.testing.assert_frame_equal(again.to_frame(), first.to_frame())
    book = openpyxl.load_workbook("checked.xlsx")
    headings, _, beam = book["Member list"].iter_rows()
    cells = {head.value.split(" [")[0]: cell for head, cell in zip(headings, beam, strict=True)}
    cells["Lb"].value, cells["Lb_bottom"].value, cells["shape"].value = 0, 1, "W21X44"
    book.save("checked.xlsx")
    edited = cal.check_members("checked.xlsx")
    strength = 0.9 * 50 * 95.4 / 12 * (1.3558179 if metric else 1)
    assert edited[1].checks["flexure"]["ratio"] == pytest.approx((1.2 * 70 + 1.6 * 100) / strength)
    assert any("not the one that was analysed" in warning for warning in edited.warnings)


@pytest.mark.parametrize(("at", "effect"), [(10, "weak-axis shear"), (11, "torsion")])
def test_torsion_and_weak_axis_shear_that_are_not_small(at, effect):
    tables = model()
    tables[BEAMS][2][at] = 20.0
    remarks = read(tables).rows[1].remarks
    assert (remarks.code_gaps, f"{effect} is not small" in remarks.warnings[0]) == ([effect], True)


def test_a_peak_between_stations_is_warned_of():
    tables = model()
    tables[BEAMS][2:] = [row for row in tables[BEAMS][2:] if row[7] != 10]
    assert "more output stations" in read(tables).rows[1].remarks.warnings[0]


def test_a_cantilever_is_named_by_its_forces():
    tables = model()
    for row in tables[BEAMS][2:]:
        row[9], row[13] = row[7] - 20, -((20 - row[7]) ** 2) / 2
    assert "has a free end" in read(tables).rows[1].remarks.warnings[0]
    assert not read(tables, fill=dict.fromkeys(("Lb", "Lb_bottom", "KLx", "KLy"), 40)).warnings


def test_a_flagpole_needs_its_own_effective_lengths():
    tables = sap2000()
    tables["Connectivity - Frame"][2][1] = "4"  # The beam no longer meets the column's top.
    tables["Joint Restraint Assignments"] = [["Joint"], ["Text"], ["1"], ["3"], ["4"]]
    column, beam = read(tables).rows
    assert ("K = 1 would be unsafe" in str(column.error), beam.error) == (True, None)
    given = read(tables, bracing=[{"member": 1, "KL": "2.1L"}]).rows[0].member.given
    assert given["KLy"] == pytest.approx(2.1 * 168)


@pytest.mark.parametrize(("w", "is_warned"), [(-1.0, True), (-0.05, False), (1.0, False)])
def test_live_cases_that_cancel_are_warned_of(w, is_warned):
    # Live alone gives 2 × 20²/8 = 100 kip·ft. The second case takes off 50, or only 2.5.
    source = read(with_case(model(), "Next bay", "Live", w=w))
    assert midspan(source, "M_L") == pytest.approx((2 + w) * 50)
    assert any("oppose" in text for text in source.rows[1].remarks.warnings) == is_warned


def test_a_result_checked_again_keeps_its_warnings_and_stars():
    tables = with_case(with_case(model(), "Next bay", "Live", w=-1.0), "EQX", "Seismic", P=9)
    del tables[STEEL]
    tables[PATTERNS][3][2] = 0
    first = cal.check_members(saved(without(tables, "T")), fill=BRACED, load={"EQX": "none"})
    again = cal.check_members(first.to_excel("checked.xlsx"))
    for result in (first, again):
        for words in ("oppose each other", "50 ksi", "self weight multiplier", "has no T"):
            assert words in " ".join(result.warnings)
        beam = result.to_dict()["members"][1]
        assert beam["checks"]["flexure"]["demand"] == pytest.approx(1.2 * 70 + 1.6 * 50)
        assert "(pattern loading was not)" in beam["code_verdict"]
        assert "as far as checked, but pattern loading" in beam["target_verdict"]
    assert "EQX were left out" in " ".join(again.warnings)
    assert "Meeting the code: 2 (1 only as far as checked)" in " ".join(str(again).split())


def test_an_export_without_steel_is_warned_of_until_it_is_given():
    tables = {title: rows for title, rows in model().items() if title != STEEL}
    assert ["50 ksi" in row.remarks.warnings[0] for row in read(tables).rows] == [True, True]
    rows = read(tables, bracing=[{"member": "B1", "Grade": "A36"}]).rows
    assert [bool(row.remarks.warnings) for row in rows] == [True, False]


def test_an_export_without_dead_load_stars_the_verdict():
    rows = read(model(), loads={"Dead": "none", "SDL": "none"}).rows
    assert [row.remarks.code_gaps for row in rows] == [["dead load"]] * 2


@pytest.mark.parametrize("shear", [9, 10])
def test_a_peak_under_wind_or_about_the_weak_axis_is_not_missed(shear):
    # Wind along the column gives wL²/8 = 21 kip·ft between its two stations, and 0 at both.
    tables = model()
    tables[COLUMNS][-2][shear], tables[COLUMNS][-1][shear] = -6.5, 6.5
    assert "the moment between stations" in read(tables).rows[0].remarks.code_gaps
    tables[COLUMNS][-2][shear], tables[COLUMNS][-1][shear] = -0.01, 0.01
    assert read(tables).rows[0].remarks.code_gaps == []


def test_a_pattern_for_beams_does_not_brace_the_columns_of_a_basement():
    tables = model()
    for row in [*tables[COLUMNS][2:], tables[SECTIONS][2]]:
        row[0] = "Level B2"

    def lengths(pattern):
        rows = read(tables, bracing=[{"member": pattern, "Lb": 0}]).rows
        return [row.member.given["Lb"] / 12 for row in rows]

    assert [lengths(p) for p in ("B*", "* B*", "Story1*")] == [[14, 0]] * 3
    assert [lengths(p) for p in ("Level B*", "Level B2 *")] == [[0, 20]] * 2
    for row in [*tables[COLUMNS][2:], tables[SECTIONS][2]]:
        row[0] = "Basement"
    with pytest.raises(cal.InputError, match="fits the story Basement as well as labels"):
        lengths("B*")


@pytest.mark.parametrize(
    ("columns", "is_warned"),
    [
        *((wrong, True) for wrong in ({"KLx": 2.1}, {"KLx": 0}, {"Lb": 0.5}, {"KLy": "1 m"})),
        ({"Lb": 0, "KLx": "2.1L", "KLy": 2, "Lb_bottom": "0.5L"}, False),
    ],
)
def test_a_factor_typed_as_a_length_is_warned_of(columns, is_warned):
    column = read(model(), bracing=[{"member": "C1", **columns}]).rows[0]
    assert any("looks like a factor" in text for text in column.remarks.warnings) == is_warned


def test_a_column_that_is_called_a_cantilever_needs_its_effective_lengths():
    column = read(model(), bracing=[{"member": "C1", "support": "cantilever"}]).rows[0]
    assert "K = 1 would be unsafe" in str(column.error)
