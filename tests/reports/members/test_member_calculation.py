"""The calculation that is handed in."""

import openpyxl
import pytest

import calibrate as cal

GIRDER = {"member": "G1", "shape": "W21x44", "span": 30, "Lb": "L/3", "Cb": "auto"}
GIRDER |= {"point_D": 8, "point_L": 14, "point_at": "L/3", "total_deflection_limit": 240}
COLUMN = {"member": "C1", "shape": "W12x65", "KLx": 14, "KLy": 14, "Lb": 14, "Lb_bottom": 14}
COLUMN |= {"P_D": 150, "P_W": 40, "M_W": 60, "M_E": 90, "SDS": 1, "rho": 1.3, "Cmx": 1}
LETTER, A4 = 1, 9


@pytest.mark.parametrize("row", [GIRDER, COLUMN])
def test_inputs_then_every_combination_then_steps_that_end_in_the_ratios(row):
    member = cal.check_member(**row, wind="both")
    tables, titles = member.tables, list(member.tables)
    steps = [title for title in titles if "Clause" in tables[title]]
    assert titles.index("Inputs") < titles.index("Every combination") < titles.index(steps[0])
    assert tables["Every combination"]["Ratio"].max() == pytest.approx(
        max(c["ratio"] for name, c in member.checks.items() if "deflection" not in name)
    )
    ends = [
        float(tables[t]["Result"].iloc[-1]) for t in steps if "ratio" in tables[t]["Step"].iloc[-1]
    ]
    for check in member.checks.values():
        assert any(end == pytest.approx(check["ratio"], rel=1e-3) for end in ends)
    assert ["Fy", "50 ksi", "default"] in tables["Inputs"].to_numpy().tolist()


def test_each_members_pages_have_the_title_block_and_its_name(tmp_path):
    checked = cal.check_members([GIRDER, COLUMN], project="Mill & Co", by="AB", calculations=True)
    checked.to_excel(tmp_path / "list.xlsx")
    book = openpyxl.load_workbook(tmp_path / "list.xlsx")
    for sheet in book:
        assert "Project: Mill && Co" in sheet.oddHeader.left.text
        assert "By: AB" in sheet.oddHeader.right.text
        assert sheet.page_setup.paperSize == LETTER
    assert "G1: W21X44" in book["1 G1"].oddHeader.left.text
    assert "C1: W12X65" in book["2 C1"].oddHeader.left.text
    moments = [y for chart, _, _, y in book["Chart data"].values if "moment" in chart]
    assert max(moments) == pytest.approx(32 * 10 + 1.2 * 0.044 * 30**2 / 8)
    assert next(r for r in book["Reactions"].values if r[0] == "G1")[3:5] == pytest.approx(
        (8.66, 14)
    )


def test_the_summary_of_a_file_opens_with_its_title_and_warnings(tmp_path):
    (tmp_path / "list.csv").write_text("member,shape,V_D,V_S\nR1,W8x10,2,3\nR2,W8x10,2,4\n")
    cal.check_members(tmp_path / "list.csv").to_excel(tmp_path / "list.xlsx")
    lines = [
        str(row[0]) for row in openpyxl.load_workbook(tmp_path / "list.xlsx")["Summary"].values
    ]
    assert lines[0] == "Check of 2 members"
    assert any(line.startswith("Warning: ") and "snow" in line for line in lines)


def test_a_calculation_that_stands_alone_has_the_warnings_of_its_list(tmp_path):
    beam = cal.check_members([{"shape": "W8x10", "V_D": 2, "Fy": 36}], fill={"Fy": 50})
    sheet = openpyxl.load_workbook(beam.to_excel(tmp_path / "one.xlsx"))["Calculation"]
    assert any("--Fy was not used" in str(row[0]) for row in sheet.values)


def test_si_units_take_a4(tmp_path):
    cal.check_member("W410x46.1", V_D="50 kN").to_excel(tmp_path / "one.xlsx")
    assert openpyxl.load_workbook(tmp_path / "one.xlsx")["Calculation"].page_setup.paperSize == A4
