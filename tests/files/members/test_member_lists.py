"""Lists as files: bad rows, workbooks in and out, and a study's factors."""

import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import calibrate as cal
from calibrate.reports import terminal

EXAMPLES = Path(__file__).parents[3] / "examples" / "members"
BEAM = ("W16x31", "--Lb", 0, "--M_D", 34, "--M_L", 101)
MIXED = """\
member,shape,Lb,M_D,M_L
sound,W18x50,0,68.9,114.8
typo,W16x32,0,30,40
=low beta,W16x31,0,34,101
unbraced,W16x31,,30,40
weak,W12x14,0,34,101
"""


def written(name, text, encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return name


def results(done):
    keys = "member", "shape", "beta", "ratio", "lightest_for_target", "checks"
    return [[member[key] for key in keys] for member in done.json["members"]]


def test_a_list_as_european_excel_saves_it(command):
    text = (
        "Träger im Erdgeschoss\n\nMember; SHAPE ;fy;Lb;M_D;M_L\n;;MPa;m;kN·m;kN·m\n"
        "Träger 1;w 18 × 50;344,74;0;93,416;155,648\n"
    )
    done = command("check", written("list.csv", text, "cp1252"), "--json")
    (member,) = done.json["members"]
    assert (done.status, member["member"], done.json["units"]["system"]) == (0, "Träger 1", "SI")
    assert member["checks"]["flexure"]["beta"] == pytest.approx(3.84, abs=0.005)


def test_a_bad_row_keeps_its_place_and_the_rest_are_checked(command):
    done = command("check", written("list.csv", MIXED), "--json")
    members = done.json["members"]
    assert done.status == 2
    assert [member["meets_target"] for member in members] == [True, None, False, None, False]
    assert "line 3, column 'shape'" in members[1]["error"]
    assert "line 5, column 'Lb'" in members[3]["error"]
    assert done.err.count("Error:") == 2


def test_the_workbook_has_the_shortfalls_on_top(command):
    command("check", written("list.csv", MIXED), "-o", "checked.xlsx")
    book = openpyxl.load_workbook("checked.xlsx")
    order = ["typo", "unbraced", "weak", "=low beta", "sound"]
    cells = [cell for cell in book["Summary"]["A"] if cell.value in order]
    assert [(cell.value, cell.data_type) for cell in cells] == [(label, "s") for label in order]
    assumptions = str(list(book["Assumptions"].values))
    assert all(w in assumptions for w in ("Shapes Database", "Galambos", "unconfirmed", "Turkstra"))


@pytest.mark.parametrize("name", ["floor.csv", "frame.csv", "metric.csv", "mixed"])
def test_a_checked_workbook_is_a_list_with_its_settings(command, name):
    source = written("list.csv", MIXED) if name == "mixed" else EXAMPLES / name
    options = "--target", 3.2, "--factor", "gamma_L=1.7", "--statistic", "L.cov=0.3", "--a992"
    first = command("check", source, *options, "--json", "-o", "checked.xlsx")
    again = command("check", "checked.xlsx", "--json")
    assert (again.status, results(again)) == (first.status, results(first))
    changed = command("check", "checked.xlsx", "--risk-category", "I", "--json").json
    assert changed["members"][0]["checks"].popitem()[1]["target_beta"] in (2.5, None)


def test_a_workbook_saved_again_by_libreoffice(command, libreoffice):
    first = command("check", EXAMPLES / "metric.csv", "--target", 3.7, "--json", "-o", "a.xlsx")
    (saved,) = libreoffice([Path("a.xlsx").resolve()])
    assert results(command("check", saved, "--json")) == results(first)


@pytest.mark.parametrize("name", ["blank.xlsx", "blank.csv"])
def test_the_blank_list_can_be_checked(command, name):
    assert command("new", "members", name).status == 0
    assert cal.check_members(name)[0].beta == pytest.approx(3.84048, abs=2e-4)


def test_a_blank_list_filled_in_si_warns_of_a_unit_that_was_overlooked(command):
    command("new", "members", "list.xlsx")
    book = openpyxl.load_workbook("list.xlsx")
    sheet = book["Member list"]
    sheet["E2"], sheet["I2"], sheet["I3"], sheet["J3"] = "m", "kN·m", 93.416, 155.648
    book.save("list.xlsx")
    (warning,) = cal.check_members("list.xlsx").warnings
    assert "US units: M_L [kip·ft]" in warning
    sheet["J2"] = "kN·m"
    book.save("list.xlsx")
    checked = cal.check_members("list.xlsx")
    assert (checked[0].beta, checked.warnings) == (pytest.approx(3.8405, abs=1e-3), [])


def test_a_long_list_has_a_short_summary_and_a_sheet_with_every_member(command):
    rows = "".join(f"B{n},W16x31,0,{100 + 2 * n}\n" for n in range(40))
    command("check", written("list.csv", "member,shape,Lb,M_D\n" + rows), "-o", "checked.xlsx")
    labels = list(pd.read_excel("checked.xlsx", "Members")["Member"].dropna())
    assert (labels[0], set(labels) >= {f"B{n}" for n in range(40)}) == ("B39", True)
    summary = [cell.value for cell in openpyxl.load_workbook("checked.xlsx")["Summary"]["A"]]
    assert [label for label in summary if label in labels[:40]] == labels[:30]


def test_an_error_names_the_sheet_and_cell(command):
    command("new", "members", "list.xlsx")
    book = openpyxl.load_workbook("list.xlsx")
    book["Member list"]["I3"] = "ask Ann"
    book["Member list"]["B4"], book["Member list"]["I4"] = "W16x31", "=2*17"
    book["Member list"]["B5"], book["Member list"]["I5"] = "W16x31", 34
    book.save("list.xlsx")
    errors = [member.error for member in cal.check_members("list.xlsx")]
    for error, cell in zip(errors, ("I3", "I4", "E5"), strict=True):
        assert f"sheet 'Member list', cell {cell}" in error
    assert "formula" in errors[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("shape,Lb,M_D,M_LL\nW16x31,0,1,2\n", "unknown column 'M_LL'"),
        ("shape,Lb,M_D,m_d\nW16x31,0,1,2\n", "twice"),
        ("shape,Lb,M_D [kN]\nW16x31,0,1\n", "not a unit of moment"),
        ('shape,Lb,M_D\nW16x31,0,"1,234"\n', "ambiguous"),
        ("shape,Lb,M_D\n", "no "),
    ],
)
def test_a_list_that_could_be_misread_is_refused(command, text, words):
    done = command("check", written("list.csv", text))
    assert done.status == 2
    assert words in done.err


@pytest.mark.parametrize(
    ("cell", "saved"),
    [('"1,234"', "1,234 ?"), ('"1,234 k-ft"', "1,234 k-ft ?"), ("ambiguous", "ambiguous")],
)
def test_only_an_ambiguous_number_is_marked_in_the_report(command, cell, saved):
    source = written("list.csv", f"shape,Lb,M_D\nW16x31,0,{cell}\n")
    assert command("check", source, "-o", "checked.xlsx").status == 2
    assert saved in pd.read_excel("checked.xlsx", "Member list").to_numpy()
    assert command("check", "checked.xlsx").status == 2


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Job", 2417])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save("list.xlsx")
    return "list.xlsx"


BEAMS = [["Mark", "Size", "Lb", "M_D"], ["B1", "W16x31", 0, 34]]
POSTS = [["member", "shape", "KLx", "KLy", "P_D"], ["C1", "W8x31", 14, 14, 900]]


@pytest.mark.parametrize("first", ["Beams", "Member_list"])
def test_no_sheet_of_members_is_passed_over_in_silence(command, first):
    name = workbook(Key=[["Mark", "Size"], ["B9", "W8x10"]], **{first: BEAMS}, Columns=POSTS)
    done = command("check", name, "--json")
    assert done.json["members"][0]["member"] == "B1"
    assert "not 'Key', 'Columns'" in done.json["warnings"][0]
    picked = command("check", name, "--sheet", "columns", "--json")
    assert (picked.status, picked.json["members"][0]["member"]) == (1, "C1")
    assert cal.check_members(name, sheet="Columns").warnings == []


def test_the_results_in_a_checked_workbook_are_no_second_list(command):
    rows = "".join(f"B{n},W16x31,0,{n + 1}\n" for n in range(31))
    command("check", written("list.csv", "member,shape,Lb,M_D\n" + rows), "-o", "checked.xlsx")
    assert cal.check_members("checked.xlsx").warnings == []


@pytest.mark.parametrize("subject", [BEAM, (EXAMPLES / "floor.csv",)])
def test_a_sheet_needs_a_workbook(command, subject):
    done = command("check", *subject, "--sheet", "Beams")
    assert (done.status, "only a workbook has sheets" in done.err) == (2, True)


def test_every_unknown_heading_is_named_at_once(command):
    text = "Job 2417\n\nMark,Size,Span (ft),Overhang,Wall (klf),Crane\nB1,W16x26,25,0,0.6,0.8\n"
    error = " ".join(command("check", written("list.csv", text)).err.split())
    assert all(
        words in error for words in ("'Overhang'", "Unknown too: 'Wall', 'Crane'", "w_D and w_L")
    )
    with pytest.raises(cal.InputError, match="Did you mean 'M_L'"):
        cal.check_member("W16x31", M_LL=3)


def test_a_value_in_memory_may_name_another_unit_than_its_heading():
    row = {"shape": "W18x50", "M_D": 100}
    lengths = ("17'-6\"", 17.5, "17.5")
    ratios = [m.ratio for m in cal.check_members([row | {"Lb [ft]": Lb} for Lb in lengths])]
    assert ratios == [cal.check_member(**row, Lb=17.5).ratio] * 3


def test_options_fill_empty_cells_and_pick_a_member(command):
    done = command("check", written("list.csv", MIXED), "--Lb", 10, "--member", "unbraced")
    assert "Lb=10 ft" in done.out
    assert "Lb=0 ft" in command("check", "list.csv", "--Lb", 10, "--member", "sound").out


def test_the_input_is_never_overwritten(command):
    command("new", "members", "list.xlsx")
    before = Path("list.xlsx").read_bytes()
    assert command("check", "list.xlsx", "-o", "list.xlsx").status == 2
    assert Path("list.xlsx").read_bytes() == before


def test_a_data_frame_in_and_out():
    path = EXAMPLES / "frame.csv"
    from_frame = cal.check_members(pd.read_csv(path)).to_frame()
    pd.testing.assert_frame_equal(from_frame, cal.check_members(path).to_frame())
    assert list(from_frame["member"])[::4] == ["C1", "T1"]


@pytest.mark.parametrize("picked", [(), ("--member", "C3")])
def test_no_table_is_split_in_80_columns(command, monkeypatch, picked):
    def rules(width):
        monkeypatch.setattr(terminal, "_PIPE_WIDTH", width)
        lines = command("check", EXAMPLES / "frame.csv", *picked).out.splitlines()
        return sum(line.startswith("──") for line in lines)

    assert rules(80) == rules(200) > 0


def test_a_file_of_statistics(command):
    from_file = command("check", *BEAM, "--statistic", EXAMPLES / "statistics.toml", "--json")
    assert results(from_file) == results(
        command("check", *BEAM, "--statistic", "L.cov=18%", "--json")
    )
    assert from_file.json["statistics"]["L"]["status"] == "given by the user"
    assert from_file.json["statistics"]["Lr"]["cov"] == 0.18
    bad = command("check", *BEAM, "--statistic", written("s.toml", "[L]\n\ncv = 0.3\n"))
    assert (bad.status, "s.toml, line 3" in bad.err) == (2, True)


@pytest.mark.parametrize("text", ["", "[L]\n# cov = 0.3\n"])
def test_a_file_of_statistics_without_a_figure_gets_a_warning(command, text):
    run = command("check", *BEAM, "--statistic", written("s.toml", text))
    assert "s.toml: there is no figure in it" in run.err


def test_a_study_and_its_report_take_the_place_of_the_code(command):
    free = "gamma_Q = { value = 1.5, min = 1, max = 3, step = 0.05 }"
    study = written("study.toml", OWN_STUDY.format(phi="phi").replace("gamma_Q = 1.5", free))
    run = command("run", study, "--no-verify", "--json", "-o", "report.xlsx")
    proposed = run.json["sets"]["rounded"]["factors"]["gamma_Q"]
    assert proposed != 1.5
    for options, gamma_L in (
        (("--study", study, "--study-factors", "current"), 1.5),
        (("--study", "report.xlsx", "-o", "checked.xlsx"), proposed),
    ):
        done = command("check", *BEAM, *options, "--json")
        (member,) = done.json["members"]
        assert member["ratio"] == pytest.approx((1.25 * 34 + gamma_L * 101) / (0.8 * 225))
        assert "with the factors given" in member["code_verdict"]
    assert results(command("check", "checked.xlsx", "--json")) == results(done)


def test_the_built_in_study_at_todays_factors_is_the_code():
    path, study = EXAMPLES / "floor.csv", cal.load_study("asce7")
    by_study = cal.check_members(path, study=study, study_factors="current")
    pd.testing.assert_frame_equal(by_study.to_frame(), cal.check_members(path).to_frame())


def test_a_study_in_other_loads_is_refused_with_the_cure(command):
    done = command("check", *BEAM, "--study", "en1990")
    assert (done.status, "calibrate new asce7" in done.err) == (2, True)


def test_combinations_that_overlook_uplift_are_warned_of():
    roof = {"Lb": 0, "Lb_bottom": 0, "M_D": 40, "M_W": -100}
    assert not cal.check_member("W16x31", **roof).warnings
    (warning,) = cal.check_member("W16x31", factors={"gamma_D_min": 1.1}, **roof).warnings
    assert "0.9 * D + W" in warning


def test_settings_typed_into_a_checked_workbook(command):
    command("check", *BEAM, "-o", "checked.xlsx")
    book = openpyxl.load_workbook("checked.xlsx")
    sheet = book["Check settings"]
    next(row for row in sheet.rows if row[0].value == "target")[1].value = 2.3
    next(row for row in sheet.rows if row[0].value == "date")[1].value = datetime.date(2026, 3, 9)
    sheet.append(["gamma_L", 1.5])
    book.save("checked.xlsx")
    (member,) = cal.check_members("checked.xlsx")
    assert member._report().title_block["Date"] == "2026-03-09"
    assert member.meets_target
    assert member.ratio == pytest.approx((1.2 * 34 + 1.5 * 101) / 202.5)
    sheet.append(["L.cov = 0.3"])
    book.save("checked.xlsx")
    with pytest.raises(cal.InputError, match="its value in the next"):
        cal.check_members("checked.xlsx")


OWN_STUDY = """\
target_beta = 3
resistance = "z * R"
design_resistance = "{phi} * z * R"
load_effect = "D + L"
[combinations]
only = "1.25 * D + gamma_Q * L"
[factors]
gamma_Q = 1.5
{phi} = 0.8
[variables]
R = {{ dist = "lognormal", bias = 1.1, cov = 0.1 }}
D = {{ dist = "normal", bias = 1, cov = 0.1 }}
L = {{ dist = "gumbel", bias = 1, cov = 0.25 }}
"""


def test_a_study_with_its_own_combination(command):
    study = written("study.toml", OWN_STUDY.format(phi="phi"))
    (member,) = command("check", *BEAM, "--study", study, "--json").json["members"]
    assert member["ratio"] == pytest.approx((1.25 * 34 + 1.5 * 101) / (0.8 * 225))
    windy = command("check", *BEAM, "--M_W", 10, "--study", study)
    assert (windy.status, "have no W" in windy.err) == (2, True)


def test_a_factor_of_a_study_is_never_dropped(command):
    done = command("check", *BEAM, "--study", written("s.toml", OWN_STUDY.format(phi="k_mod")))
    assert (done.status, "factors.k_mod" in done.err) == (2, True)
