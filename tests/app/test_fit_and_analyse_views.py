"""The views "Fit" and "Analyse" in a browser, against the commands and closed forms."""

from pathlib import Path

import pandas as pd
import pytest
from browsing import choose, downloaded, open_tab, settle, table_rows, upload

import calibrate as cal

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect

EXAMPLES = Path(__file__).parents[2] / "examples"


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def test_data_are_fitted_after_a_question_and_sent_to_the_study(page, command, tmp_path):
    values = pd.read_csv(EXAMPLES / "data" / "simulated_yield.csv", comment="#").iloc[:, -1]
    file = tmp_path / "plates.csv"
    pd.DataFrame({"t": values[::-1].to_numpy() / 31, "fy": values}).round(1).to_csv(
        file, index=False
    )
    open_tab(page, "Fit")
    page.get_by_label("Nominal value").fill("355")
    settle(page)  # Text that arrives late draws the question anew, and a click on it is lost.
    upload(page, file)
    page.get_by_role("button", name="fy", exact=True).click()
    words = ("fit", file, "--column", "fy", "--nominal", "355", "--json", "-o", "theirs.xlsx")
    variable = command(*words).json["groups"][0]["variable"]
    expect(page.get_by_text(f"bias {variable['bias']}").first).to_be_visible()
    expect(page.locator(".chart canvas").first).to_be_visible()
    ours = downloaded(page, "Download workbook", tmp_path)
    pd.testing.assert_frame_equal(pd.read_excel(ours, "Fit"), pd.read_excel("theirs.xlsx", "Fit"))

    page.get_by_role("button", name="Send to the study").click()
    choose(page, "It replaces", "steel")
    page.get_by_role("button", name="Send, with the bias as its mean").click()
    page.get_by_role("button", name="Download study").wait_for()
    sent = cal.load_study(downloaded(page, "Download study", tmp_path)).to_dict()
    assert f"'bias': {variable['bias']}" in str(sent) and "Fitted to plates.csv" in str(sent)


def test_a_typed_limit_state_gets_its_closed_form(page, command, tmp_path):
    open_tab(page, "Analyse")
    page.get_by_role("combobox", name="Method").click()
    page.get_by_role("option", name="FORM", exact=True).click()
    type_in(page, "Limit state g", "Fy - S")
    expect(page.get_by_role("alert")).to_contain_text("'S'")
    expect(page.get_by_text("Out of date")).to_be_visible()
    page.get_by_role("button", name="Add a variable").click()
    for label, text in (("Name", "S"), ("Mean", "20,5"), ("sd", "2.85")):
        type_in(page, f"{label} of variable 4", text)
    beta = (38 - 20.5) / 4.75  # √(3.8² + 2.85²)
    expect(page.get_by_text(f"β = {beta:.3f}")).to_be_visible()
    point = {row[0]: row for row in table_rows(page, "Design point")}
    assert (point["Fy"][4], point["S"][4]) == ("-0.8000", "0.6000")
    assert float(point["S"][2]) == pytest.approx(20.5 + 0.6 * beta * 2.85, abs=1e-3)
    problem = downloaded(page, "Download problem", tmp_path)
    found = command("analyse", problem, "-m", "form", "--json", "-o", "theirs.xlsx").json
    assert found["beta"] == pytest.approx(beta)
    ours = downloaded(page, "Download report", tmp_path)
    mine, other = (pd.read_excel(path, "Result", skiprows=1) for path in (ours, "theirs.xlsx"))
    pd.testing.assert_frame_equal(mine, other)


def test_a_variable_is_added_by_keyboard_alone(page):
    open_tab(page, "Analyse")
    page.get_by_role("button", name="Add a variable").press("Enter")
    expect(page.get_by_label("Name of variable 4")).to_be_focused()
    settle(page)
    expect(page.get_by_role("alert")).to_have_count(0)
    page.keyboard.type("S")
    for _ in range(6):
        page.keyboard.press("Tab")
    remover = page.get_by_role("button", name="Remove variable 4")
    expect(remover).to_be_focused()
    expect(remover).to_have_css("outline-width", "3px")
    expect(remover).to_have_css("outline-style", "solid")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Name of variable 3")).to_be_focused()


def test_a_correlated_system_opens_from_its_file(page, command):
    open_tab(page, "Analyse")
    page.get_by_role("button", name="Open a problem").wait_for()
    upload(page, file := EXAMPLES / "problems" / "frame.toml")
    expect(
        page.get_by_text(f"β = {command('analyse', file, '--json').json['beta']:.3f},")
    ).to_be_visible()


def test_a_lifetime_opens_with_its_charts(page, command):
    open_tab(page, "Analyse")
    page.get_by_role("button", name="Open a problem").wait_for()
    upload(page, file := EXAMPLES / "lifetime" / "degrading_member.toml")
    years = command("analyse", file, "--json").json["lifetime"]
    assert [row[2] for row in table_rows(page, "Lifetime")] == [f"{y['beta']:.3f}" for y in years]
    expect(page.get_by_role("img", name="Reliability index")).to_be_visible()


def test_a_late_reply_to_an_upload_is_no_error_and_the_file_can_be_opened_again(page):
    open_tab(page, "Analyse")
    page.get_by_role("button", name="Open a problem").wait_for()
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    slow = {"offline": False, "latency": 1500, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)
    for _ in range(2):
        upload(page, EXAMPLES / "problems" / "resistance_minus_load.toml")
        expect(page.get_by_label("Limit state g")).to_have_value("R - S")
        expect(page.locator(".q-uploader__file")).to_have_count(0)
        page.get_by_role("button", name="Undo").click()
        expect(page.get_by_label("Limit state g")).to_have_value("Fy * Z - M")
    expect(page.get_by_text("could not be read")).to_have_count(0, timeout=1000)
