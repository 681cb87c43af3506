"""The view "Check a member" in a browser, against the command."""

from pathlib import Path

import pandas as pd
import pytest
from browsing import choose, downloaded, open_tab, settle, table_rows, upload

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect

LISTS = Path(__file__).parents[2] / "examples" / "lists"
BAY = {"span": "30", "q_D": "65", "q_L": "50", "tributary": "10", "Lb": "0"}
LABELS = {"span": "Span", "tributary": "Tributary width", "Lb": "Top flange Lb"}


@pytest.fixture
def page(page):
    open_tab(page, "Check a member")
    page.get_by_label("Span [ft]").wait_for()
    return page


def same_sheets(ours, theirs, *names):
    for name in names:
        mine, other = (pd.read_excel(path, name, header=None) for path in (ours, theirs))
        pd.testing.assert_frame_equal(mine, other)


def shows(page, member):
    code, target = page.locator(".verdict").all()
    expect(code).to_contain_text(f"{member['ratio']:.3f}")
    expect(code).to_contain_text("Meets" if member["meets_code"] else "Does not meet")
    expect(target).to_contain_text(f"{member['beta']:.2f}")


def test_a_new_user_chooses_a_beam_for_a_30_ft_bay(page, command, tmp_path):
    for name, text in BAY.items():
        page.get_by_label(LABELS.get(name, name)).fill(text)
        if name == "q_L":
            expect(page.get_by_role("alert")).to_contain_text("tributary")
    flags = [word for name, text in BAY.items() for word in (f"--{name}", text)]
    member = command("check", *flags, "--json", "-o", "theirs.xlsx").json["members"][0]
    expect(page.get_by_role("heading", name=f"{member['shape']}, chosen")).to_be_visible()
    shows(page, member)
    expect(page.locator(".note").get_by_text("Not checked:").first).to_contain_text("connections")
    expect(page.locator(".sketch")).to_contain_text("D 0.65 kip/ft, L 0.5 kip/ft")  # psf × 10 ft
    page.locator(".pair .nicegui-echart canvas").wait_for()
    chart = "getElement(document.querySelector('.pair .nicegui-echart')).chart"
    names = page.evaluate(f"{chart}.getOption().series.map(s => s.name)")
    assert f"{member['lightest_for_code']}: lightest for code" in names
    assert f"{member['lightest_for_target']}: lightest for target" in names
    ours = downloaded(page, "Download calculation", tmp_path)
    same_sheets(ours, "theirs.xlsx", "Summary", "Calculation")

    page.get_by_label("Shape", exact=True).fill("W14x22")
    expect(page.get_by_role("heading", name="W14X22", exact=True)).to_be_visible()
    light = command("check", "W14x22", *flags, "--json").json["members"][0]
    shows(page, light)
    choose(page, "Units", "SI")
    expect(page.get_by_label("Span [m]")).to_have_value("9.144")
    expect(page.get_by_role("heading", name="W360X32.9", exact=True)).to_be_visible()
    shows(page, light)


def test_a_column_is_asked_for_no_span_and_what_is_hidden_does_not_count(page, command):
    page.get_by_label("w_D").fill("2")
    choose(page, "Kind of member", "Column")
    expect(page.get_by_label("Span [ft]")).to_have_count(0)
    typed = {"KLx": "14", "KLy": "14", "P_D": "200", "P_L": "100"}
    for name, text in typed.items():
        page.get_by_label(name).fill(text)
    flags = [word for name, text in typed.items() for word in (f"--{name}", text)]
    member = command("check", *flags, "--json").json["members"][0]
    expect(page.get_by_role("heading", name=f"{member['shape']}, chosen")).to_be_visible()
    shows(page, member)


def test_a_schedule_is_read_after_its_question_sorted_opened_and_downloaded(
    page, command, tmp_path
):
    file = tmp_path / "beams.csv"
    file.write_text(
        "Mark,Size,Lb,M_D,M_Lv\n<b>B1,W16x31,0,34,90\nB2,W18x50,0,80,120\nB3,W14x22,0,9,95\n"
    )
    upload(page, file)
    expect(page.get_by_role("alert")).to_contain_text("M_Lv")
    page.get_by_role("button", name="M_L:").click()
    members = command("check", file, "--column", "M_Lv=M_L", "--json", "-o", "theirs.xlsx").json
    ratios = {m["member"]: f"{m['ratio']:.3f}" for m in members["members"]}
    assert {row[1]: row[4] for row in table_rows(page, "Members")} == ratios
    expect(page.get_by_text("'M_Lv' as M_L").first).to_be_visible()
    page.get_by_role("columnheader", name="Ratio", exact=True).click()
    settle(page)
    assert [row[4] for row in table_rows(page, "Members")] == sorted(ratios.values())
    same_sheets(downloaded(page, "Download workbook", tmp_path), "theirs.xlsx", "Summary", "Checks")
    page.get_by_role("row", name="<b>B1").get_by_role("button", name="Open").click()
    expect(page.get_by_role("dialog")).to_contain_text("Calculation of <b>B1: W16X31")
    shows(page, members["members"][0])


def test_an_export_takes_a_table_of_bracing(page, command):
    export, bracing = LISTS / "etabs.csv", LISTS / "bracing.csv"
    upload(page, export)
    unbraced = table_rows(page, "Members")
    page.locator(".drop input[type=file]").nth(1).set_input_files(bracing)
    members = command("check", export, "--bracing", bracing, "--json").json["members"]
    ratios = {m["member"]: f"{m['ratio']:.3f}" for m in members if m["ratio"]}
    changed = next(r for r in ratios.values() if r not in {row[4] for row in unbraced})
    expect(page.get_by_role("cell", name=changed).first).to_be_visible()
    assert {row[1]: row[4] for row in table_rows(page, "Members") if row[4]} == ratios
