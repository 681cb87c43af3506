"""Schedules as designers type them. Expected demands are worked by hand."""

from pathlib import Path

import openpyxl
import pytest

import calibrate as cal
from calibrate.errors import Question
from calibrate.files.members.member_list import Reading, read_member_list

FT, KLF, PSF = 12, 1 / 12, 1e-3 / 144
BEAM = {"span": 24.5 * FT, "Lb": 0, "w_D": 0.45 * KLF, "w_L": 0.8 * KLF}
# W16x26: 1.2 (0.45 + 0.026) + 1.6 × 0.8 kip/ft on 24.5 ft, over 0.9 × 50 ksi × 44.2 in³.
RATIO = 1.8512 * 24.5**2 / 8 / (0.9 * 50 * 44.2 / 12)


def written(text):
    Path("list.csv").write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    return Path("list.csv")


def rows(text, **reading):
    return read_member_list([written(text)], Reading(**reading)).rows


def member(text, **reading):
    row = rows(text, **reading)[0]
    assert row.error is None
    return row.member


pytestmark = pytest.mark.usefixtures("command")  # For its empty folder.


@pytest.mark.parametrize(
    "text",
    [
        "Mark,Size,Span (ft),Unbraced (ft),DL (plf),LL (plf)|B1,W16x26,24.5,0,450,800",
        "Beam,Size,Length,Lu,Dead load (klf),Live load (klf)|B1,W16x26,24.5,full,0.45,0.8",
        'Tag,Beam,"Span, ft",Lb,DL plf,LL plf|B1,W16x26,24.5,0,450,800',
        "Mark,Member,Span (ft-in),Lb,wDL,wLL|B1,W16x26,24-6,0,0.45,0.8",
        "Mark,Size,L (ft),Lb,D (k/ft),L (k/ft)|B1,16x26,24½,0,0.45,0.8",
        "Mark,Size,Span,Lb,DL,LL|B1,W16x26,24'-6,0,450#/ft,0.8 klf",
        "Mark,Size,Span,Lb,D.L. (#/ft),L.L. (#/ft)|B1,W16x26,24’ 6”,0,450,800",
        "Mark,Size,Span,Lb,DL (plf),SDL (klf),LL (plf)|B1,W16x26,24 1/2,0,300,0.15,800",
        "Mark,Size,Span,Lb,w_D,w_L|B1,W16x26 c=3/4,24'6'',0,0.3 + 0.15,800 plf typ.",
        "Mark,Size,Span,Lb,Uniform loads (plf),|,,,,DL,LL|B1,W16x26,24.5,0,450,800",
        "Mark,Size,Span,Lb,Dead,Live|,,ft,ft,plf,plf|B1,W16x26,24.5,0,450,800",
        "Mark,Size,Section,Span,Lb,w_D,w_L|B1,W16x26,3/S501,24.5,0,0.45,0.8",
        "No.,Level,Grid,Qty,Mark,Size,Span,Lb,w_D,w_L|1,2,B.2,4,B1,W16x26,24.5,0,0.45,0.8",
    ],
)
def test_one_beam_typed_in_many_ways(text):
    (row,) = rows(text)
    assert (row.label, row.error) == ("B1", None)
    assert row.member.given == pytest.approx(BEAM)
    assert row.member.shape == member("shape,Lb,M_D|W16X26,0,1").shape


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("Span,Trib (ft),DL (psf),LL (psf)|20,8,55,100", {"q_D": 55 * PSF, "tributary": 96}),
        ("Span,Spacing,DL (psf)|20,6'-8\",55", {"q_D": 55 * PSF, "tributary": 80}),
        ("Span,Trib,DL (psf),DL (plf)|20,8,55,120", {"q_D": 55 * PSF, "w_D": 0.12 * KLF}),
        ("Span,Trib,DL|20,8,55 psf|20,8,300 plf", {"q_D": 55 * PSF}),
        ("Span,Trib,w_D (psf)|20,8,55", {"q_D": 55 * PSF}),
        ("Span,DL (klf),RLL (klf),SL (klf)|20,1,2,3", {"w_Lr": 2 * KLF, "w_S": 3 * KLF}),
        ("Span,DL (klf),Roof LL (klf),WL (klf)|20,1,2,-3", {"w_Lr": 2 * KLF, "w_W": -3 * KLF}),
        ("Span,wD,WL|20,1,2", {"w_L": 2 * KLF}),
        ("M_DL,MLL,Shear (DL)|10,20,3", {"M_D": 120, "M_L": 240, "V_D": 3}),
        ("Dead (k-ft),Live load moment|10,20", {"M_D": 120, "M_L": 240}),
        ("KL,DL (k),LL (kips)|14,100,150", {"P_D": 100, "P_L": 150, "KLx": 168, "KLy": 168}),
        ("Height,Kx,Ky,Axial DL|14,2,1,100", {"P_D": 100, "KLx": 336, "KLy": 168}),
        ("Span,Slab DL (plf),Wall DL (plf)|24,500,100", {"w_D": 0.6 * KLF}),
        ("Span,Point DL (k),Location (ft)|24,10,12", {"point_D": 10}),
        ("M_D,Location,Notes,Comments|1,East wing,a,b", {"M_D": 12}),
        ("Span,DL (k),point_at|24,10,12", {"point_D": 10}),
        ("Span,Point loads,,point_at|,PD,PL,|24,10,20,12", {"point_D": 10, "point_L": 20}),
        ("span,w_D,Lb,Lb_bottom|24,1,L/2,unbraced", {"Lb": 144, "Lb_bottom": 288}),
        ("span,w_D,Bracing|24,1,third points", {"Lb": 96}),
        ("span,w_D,LL defl,TL defl|24,1,L/480,L/240", {"deflection_limit": 480}),
        ("M_D,Fy|1,A36", {"Fy": 36, "Fu": 58}),
        ("M_D,Grade|1,ASTM A572 Gr. 65", {"Fy": 65, "Fu": 80}),
        ("M_D,Steel|1,36", {"Fy": 36}),
        ("M_D,M_L,P_D,T_D|1,-5e-14,3e-13,2e-18", {"M_L": 0, "P_D": 0}),
        ("span,w_D,support|10,1,Cant.", {"support": 1}),
    ],
)
def test_the_unit_and_the_words_tell_what_a_column_is(text, given):
    found = member(text).given
    assert {name: found.get(name) for name in given} == pytest.approx(given, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("cell", "feet"),
    [
        ("L/3", [8, 16]),
        ("L/2", [12]),
        ("midspan", [12]),
        ("quarter points", [6, 12, 18]),
        ("L", [24]),
        ("2L/3", [16]),
        ("L/4; 2L/3", [6, 16]),
        ("8; 16.5", [8, 16.5]),
        ('"8, 16"', [8, 16]),
        ("8'-6; 15'", [8.5, 15]),
    ],
)
def test_places_of_point_loads(cell, feet):
    found = member(f"span,point_D,point_at|24,10,{cell}").point_at
    assert [at / 12 for at in found] == pytest.approx(feet)


@pytest.mark.parametrize(
    ("columns", "cells", "words"),
    [
        ("span,Lb,w_D", "24,1/2,1", "L/2 for a share"),
        ("span,Lb,w_D", "24-6,0,1", "not a number"),
        ("span,Lb,w_D", "24'-60,0,1", "not a number"),
        ("span,Lb,w_D", "24,none,1", "not a number"),
        ("span,Lb,w_D", "24,0,20/50 psf", "not a number"),
        ("span,Lb,w_D", "24,0,300 + 150 plf", "unit of each"),
        ("Lb,M_D", "L/2,1", "Give span or length"),
        ("span,point_D,point_at", '24,1,"8,16"', "by ';'"),
        ("Fy,M_D", "A572,1", "Give its grade"),
        ("Fy,Grade,M_D", "50,A36,1", "not that of the grade"),
        ("Material,M_D", "Glulam,1", "no grade"),
        ("shape,M_D", "W16x26 w/ 1/2 plate,1", "no shape's name"),
        ("span,DL (psf)", "24,50", "tributary"),
        ("T_D,M_D", "0.001,1", "torsion"),
    ],
)
def test_a_cell_that_could_be_misread_is_refused(columns, cells, words):
    error = str(rows(f"{columns}|{cells}")[0].error)
    assert words in error
    assert "list.csv, line 2" in error


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("M_Lv", "101"),
        ("DL", "450"),
        ("LL (k)", "20"),
        ("Partition", "15"),
        ("Nutzlast", "5"),
        ("Nutzlast", "5 kN/m"),
        ("Wall (plf)", "300"),
        ("Floor (psf)", "80"),
        ("Level", "2.5 kips"),
        ("Eigengewicht (kg/m)", "40"),
        ("Other loads", "hoist at midspan"),
        ("Total load (plf)", "1250"),
        ("Factored LL (plf)", "1280"),
        ("Mu", "140"),
        ("Reaction (k)", "23"),
        ("Overhang (ft)", "4"),
        ("Trib left (ft)", "4"),
        ("Lb_botom", "8"),
        ("Floor finish", "0.2"),
        ("w_start", "0.2"),
        ("Stahl", "A36"),
        ("Limit", "L/600"),
        ("suport", "cantilever"),
    ],
)
def test_a_column_that_could_change_the_verdict_stops_the_list(heading, cell):
    text = f"Mark,Size,span,Lb,w_D,{heading}|B1,W16x26,24.5,0,0.45,{cell}"
    with pytest.raises(Question, match=heading.split(" (")[0]) as asked:
        rows(text)
    keep = asked.value.choices[-1]
    assert keep.option == "column"
    (row,) = rows(text, columns=dict([keep.value.split("=")]))
    assert (list(row.carried.values()), row.error) == ([cell], None)


@pytest.mark.parametrize("group", ["Factored loads", "Reactions"])
@pytest.mark.parametrize("below", ["DL (plf),LL (plf)", "w_D,w_L"])
def test_the_upper_heading_counts(group, below):
    with pytest.raises(Question, match=group):
        rows(f"Mark,Size,Span,Lb,{group},|,,,,{below}|B1,W16x26,24.5,0,450,800")


@pytest.mark.slow
def test_a_question_is_answered_with_an_option_and_not_asked_again(command):
    written("Mark,Size,Span,Lb,DL,LL,Foo|B1,W16x26,24.5,0,450,800,7")
    asked = command("check", "list.csv")
    assert (asked.status, '--column "DL=w_D [plf]"' in " ".join(asked.err.split())) == (2, True)
    answers = "--column", "DL=w_D [plf]", "--column", "LL=w_L (plf)", "--column", "Foo=keep"
    first = command("check", "list.csv", *answers, "--json", "-o", "checked.xlsx").json
    again = command("check", "checked.xlsx", "--json").json
    for (one,) in (first["members"], again["members"]):
        assert one["checks"]["flexure"]["ratio"] == pytest.approx(RATIO)
        assert one["carried"] == {"Foo": "7"}
    read = {column["heading"]: column["read_as"] for column in first["reading"][0]["columns"]}
    assert (read["Mark"], read["DL"]) == ("member", "w_D")


@pytest.mark.slow
def test_a_typed_schedule_is_checked_the_same_from_its_report(command):
    written(
        "Mark,Level,Size,Camber,Span (ft-in),Lb,Trib,DL (psf),SDL (psf),LL,Grade,point_L,point_at|"
        "B1,2nd,16x26 (18),3/4,24-6,L/2,8,40,15,100 psf,A36,,|"
        "B2,Roof,W18x35,,30'-0,full,6,20,,300 plf,A992,5,L/3"
    )
    first = command("check", "list.csv", "--json", "-o", "checked.xlsx").json["members"]
    assert [one["error"] for one in first] == [None, None]
    assert first[0]["carried"] == {"Level": "2nd", "Camber": "3/4"}
    assert command("check", "checked.xlsx", "--json").json["members"] == first


@pytest.mark.parametrize(
    ("heading", "cell", "shape", "words"),
    [
        ("Studs", "18", "W16x26", "steel alone"),
        ("Camber", "1", "W16x26 [22] c=1", "steel alone"),
        ("Remarks", "5 kip hoist at midspan", "W16x26", "mentions a load"),
        ("Type", "Cantilever", "W16x26", "simply supported"),
        ("Studs", "0", "W16x26", None),
    ],
)
def test_what_a_row_says_beside_its_numbers(heading, cell, shape, words):
    row = {"Size": shape, "Span": 24.5, "Lb": 0, "w_D": 0.45, "w_L": 0.8, heading: cell}
    checked = cal.check_members([row])
    assert checked[0].checks["flexure"]["ratio"] == pytest.approx(RATIO)
    assert [words in warning for warning in checked.warnings] == ([True] if words else [])


def test_a_load_given_both_by_area_and_by_length_is_warned_of():
    (row,) = rows("Span,Trib,DL (psf),w_D (plf)|20,8,55,440")
    assert "the same load" in row.remarks.warnings[0]


def test_ditto_marks():
    assert rows('Mark,Size,M_D|B1,W16x26,10|B2,ditto,""""')[1].member.given == {"M_D": 120}


def test_a_keyword_is_never_carried():
    with pytest.raises(cal.InputError, match="unknown column 'colour'"):
        cal.check_member("W16x31", Lb=0, M_D=34, colour="red")


STATIONS = "member,station,shape,Lb,Lb_bottom,M_D,M_L|"


@pytest.mark.parametrize(
    "lines",
    [
        "B1,0,W16x31,0,0,-30,-60|B2,,W8x10,0,,1,|B1,12,W16x31,0,0,20,40|B1,24,W16x31,0,0,-35,-65",
        "B1,0,W16x31,0,0,-30,-60|,12,,,,20,40|,24,,,,-35,-65|B2,,W8x10,0,,1,",
    ],
)
def test_stations_are_sections_of_one_member(lines):
    checked = cal.check_members(written(STATIONS + lines))
    assert [one.member for one in checked] == ["B1", "B2"]
    assert checked[0].ratio == pytest.approx((1.2 * 35 + 1.6 * 65) / (0.9 * 50 * 54 / 12))
    checked.to_excel("checked.xlsx")
    assert cal.check_members("checked.xlsx").to_dict()["members"] == checked.to_dict()["members"]


@pytest.mark.parametrize(
    ("second", "words"),
    [
        ("B1,12,W16x26,0,0,20,40", "line 3, column 'shape': 'B1' has another shape"),
        ("B1,12,W16x31,0,0,x,40", "line 3, column 'M_D'"),
        ("B1,0,W16x31,0,0,,40", "rows are never added"),
    ],
)
def test_a_bad_station_refuses_its_member(second, words):
    (row,) = rows(f"{STATIONS}B1,0,W16x31,0,0,30,|{second}")
    assert words in str(row.error)


def test_an_option_that_fills_no_cell_is_warned_of():
    checked = cal.check_members([{"shape": "W16x31", "Lb": 0, "M_D": 34}], fill={"Lb": 10})
    assert "--Lb was not used" in checked.warnings[0]


@pytest.mark.slow
def test_loads_in_several_units_are_added_the_same_from_the_report():
    first = cal.check_members(written("Size,Span,Lb,w_D,SDL (plf),w_L|W16x26,24.5,0,0.3,150,0.8"))
    again = cal.check_members(first.to_excel("checked.xlsx"))
    assert again[0].checks["flexure"]["ratio"] == pytest.approx(RATIO)


def test_a_cell_that_was_refused_stays_refused_in_the_report():
    book = openpyxl.Workbook()
    book.active.append(["shape", "Lb", "M_D"])
    book.active.append(["W16x26", 0, 45000])
    book.active["C2"].number_format = "#,##0,"  # Shown as 45.
    book.save("list.xlsx")
    first = cal.check_members("list.xlsx")
    assert first[0].error
    assert cal.check_members(first.to_excel("checked.xlsx"))[0].error


def test_what_excel_shows_counts():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Mark", "Size", "Span", "Lb", "DL", "LL"])
    for row in (["B0", "W8x10", 40, 0, 900, 900], ["B1", "W16x26", 24.5, 0, 450, 800]):
        sheet.append(row)
        for cell in sheet[sheet.max_row]:
            cell.font = openpyxl.styles.Font(strike=row[0] == "B0")
            cell.number_format = '0 "plf"' if cell.column > 4 else "General"
    book.save("list.xlsx")
    checked = cal.check_members("list.xlsx")
    assert [one.checks["flexure"]["ratio"] for one in checked] == pytest.approx([RATIO])
    assert "struck out" in repr(checked)


@pytest.mark.parametrize(
    ("lines", "is_warned"),
    [
        ("B1,10,W16x26,0,30,40,|B1,10,,,30,,50", True),  # 1.2D + W + L is on neither row.
        ("B1,10,W16x26,0,30,40,|B1,10,,,30,0,50", False),
        ("B1,10,W16x26,0,30,40,|B1,10,,,30,40,50", False),
        ("B1,10,W16x26,0,30,40,|B1,15,,,30,,50", False),
    ],
)
def test_loads_of_one_station_on_rows_apart_are_warned_of(lines, is_warned):
    (row,) = rows(f"member,station,shape,Lb,M_D,M_L,M_W|{lines}")
    assert row.error is None
    assert any("never added" in text for text in row.remarks.warnings) == is_warned


@pytest.mark.parametrize(("length", "is_warned"), [(30, True), (24, False)])
def test_a_length_that_is_not_the_span_is_warned_of(length, is_warned):
    (row,) = rows(f"Mark,Size,Span,Length,Lb,w_D|B1,W16x26,24.5,{length},0,0.45")
    assert row.member.given["span"] == 24.5 * FT
    assert any("overhangs" in text for text in row.remarks.warnings) == is_warned
