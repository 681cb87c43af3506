"""The Calibrate view in a browser, against the commands."""

import re
from pathlib import Path

import pandas as pd
import pytest
from browsing import downloaded, open_tab, settle, table_rows, upload

import calibrate as cal

pytestmark = pytest.mark.browser
expect = pytest.importorskip("playwright.sync_api").expect

CHART = "getElement(document.querySelector('.dots')).chart"
SNOW_COV = "cases.load.snow.Q.cov"


def dots(page):
    """β of each dot, in the order of the cases."""
    series = page.evaluate(f"{CHART}.getOption().series.filter(s => s.id?.startsWith('cases'))")
    return [beta for _, beta in sorted((d[2], d[1]) for one in series for d in one["data"])]


def click_dot(page, case):
    point = f"{CHART}.getOption().series.flatMap(s => s.data).find(d => d[2] == {case})"
    x, y = page.evaluate(f"{CHART}.convertToPixel('grid', {point})")
    page.locator(".dots").click(position={"x": x, "y": y})


def shows(page, found):
    for key, text in (("beta_mean", ".2f"), ("beta_min", ".2f")):
        expect(page.locator(f"[data-measure={key}]")).to_have_text(format(found[key], text))
    expect(page.locator("[data-measure=material]")).to_have_text(f"{found['material'] - 1:+.1%}")


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def proposal(page):
    return page.get_by_role("heading", name="Proposal").first


def test_a_new_user_raises_the_snows_cov_aims_at_rc3_and_gets_the_workbook(page, command, tmp_path):
    expect(proposal(page)).to_have_text("Proposal: γG = 1.20, γQ = 1.75")
    open_tab(page, "Statistics")
    type_in(page, SNOW_COV, "-0.3")
    cell = page.locator(".cell", has=page.get_by_label(SNOW_COV))
    expect(cell).to_contain_text("cannot be negative")
    expect(page.get_by_text("Out of date")).to_be_visible()
    expect(page.get_by_role("button", name="Download report")).to_be_disabled()
    page.reload()
    expect(page.get_by_label(SNOW_COV)).to_have_value("-0.3")
    type_in(page, SNOW_COV, "0,3")
    expect(page.get_by_label("cases.load.snow.Q.status")).to_have_value("unconfirmed")
    open_tab(page, "Target")
    page.get_by_label("Published target").select_option("en1990-rc3")

    text = 'code = "en1990"\ntarget_beta = 4.3\n[cases.load.snow]\nQ = { cov = 0.3 }'
    Path("by_hand.toml").write_text(text)
    found = command("run", "by_hand.toml", "--json", "-o", "by_hand.xlsx").json["sets"]["rounded"]
    shows(page, found)
    settle(page)
    assert dots(page) == pytest.approx(found["beta"], abs=1e-4)
    expect(page.get_by_text(re.compile("Warning: .*unconfirmed.*snow"))).to_be_visible()
    click_dot(page, found["beta"].index(found["beta_min"]))
    expect(page.get_by_label("Case", exact=True)).to_contain_text(re.compile("snow.*= 0.7"))
    ours, theirs = (
        pd.read_excel(file, "Cases")
        for file in (downloaded(page, "Download report", tmp_path), "by_hand.xlsx")
    )
    pd.testing.assert_frame_equal(ours, theirs, atol=1e-6)
    for label in ("Download study", "as TOML"):
        saved = cal.load_study(downloaded(page, label, tmp_path)).to_dict()
        assert saved["target_beta"] == "en1990-rc3"
        assert saved["cases"]["load"]["snow"]["Q"]["cov"] == 0.3


@pytest.fixture
def small(page, command):
    """The page with the study that `calibrate new` writes."""
    command("new", "study", "small.toml")
    upload(page, Path("small.toml").resolve())
    expect(proposal(page)).to_contain_text("γL")
    return cal.load_study("small.toml").to_dict()


def test_the_dots_follow_the_sliders_and_a_click_opens_the_case(page, small):
    page.get_by_role("button", name="Today", exact=True).click()
    expect(page.get_by_text("under today's factors")).to_be_visible()
    page.get_by_role("slider", name="gamma_L").press("ArrowRight")
    expect(page.get_by_label("gamma_L", exact=True)).to_have_value("1.61")
    type_in(page, "psi", "a lot")
    expect(page.locator(".complaint")).to_contain_text("must be a finite number")
    type_in(page, "psi", "0.7")
    settle(page)
    factors = {"gamma_D": 1.2, "gamma_L": 1.61, "gamma_S": 1.6, "psi": 0.7}
    afresh = cal.run(cal.Study(small | {"factors": factors}), verify=False)
    assert dots(page) == pytest.approx(afresh.current.beta, abs=0.005)

    click_dot(page, int(afresh.current.beta.argmin()))
    card = page.get_by_label("Case", exact=True)
    row = afresh.cases.loc[int(page.get_by_label("Case number").input_value())]
    assert row["β today"] == pytest.approx(afresh.current.beta_min, abs=0.1)
    expect(card).to_contain_text(f"β = {row['β today']:.3f}")
    expect(card).to_contain_text(f"z = {row['z today']:.5g}")
    expect(card.get_by_role("row", name=re.compile("^R"))).to_contain_text(
        f"{row['α R today']:+.3f}"
    )


def test_pins_undo_and_a_second_tab(page, small, context, address):
    first = proposal(page).inner_text()
    page.get_by_role("button", name="Pin").click()
    open_tab(page, "Target")
    type_in(page, "target_beta", "3.5")
    expect(proposal(page)).not_to_have_text(first)
    settle(page)
    open_tab(page, "Compare")
    results = [cal.run(cal.Study(small | {"target_beta": t}), verify=False) for t in (3, 3.5)]
    means = [f"{result.proposal.beta_mean:.3f}" for result in results]
    assert ["mean β", *means] in table_rows(page, "Alternatives")
    assert ["target_beta", "3", "3.5"] in table_rows(page, "Inputs that differ")

    other = context.new_page()
    other.goto(address)
    expect(proposal(other)).to_have_text("Proposal: γG = 1.20, γQ = 1.75")
    other.close()
    with context.expect_page() as opened:  # It inherits the tab's storage, as Duplicate tab does.
        page.evaluate("void open(location.href)")
    expect(opened.value.get_by_label("target_beta", exact=True)).to_have_value("3.5")
    type_in(opened.value, "target_beta", "wrong")
    expect(opened.value.locator(".complaint")).to_be_visible()
    opened.value.close()
    page.reload()
    expect(page.get_by_label("target_beta", exact=True)).to_have_value("3.5")
    page.keyboard.press("Control+z")
    expect(proposal(page)).to_have_text(first)
    expect(page.get_by_label("target_beta", exact=True)).to_have_value("3")
    page.get_by_role("button", name="Redo").click()
    expect(page.get_by_label("target_beta", exact=True)).to_have_value("3.5")


def test_a_row_that_the_reader_left_out_can_be_kept(page, tmp_path):
    study, sites = tmp_path / "own.toml", tmp_path / "sites.csv"
    study.write_text('code = "piles"\n[cases]\nsite = "sites.csv"')
    sites.write_text("name,weight\na,1\nb,2\nc,4\nd,3\nTotal,10\n")
    upload(page, study, sites)
    left_out = page.get_by_text("left out line 6")
    expect(left_out).to_be_visible()
    open_tab(page, "Statistics")
    page.get_by_label("variables.R.dist").select_option("gev")
    type_in(page, "variables.R.shape", "-0.1")
    expect(page.get_by_text("Out of date")).to_have_count(0)
    settle(page)
    expect(left_out).to_be_visible()
    assert len(dots(page)) == 4
    type_in(page, "Keep row", "6")
    expect(left_out).to_have_count(0)
    settle(page)
    assert len(dots(page)) == 5


def test_a_file_that_is_no_study_loses_nothing(page, small):
    Path("bad.toml").write_text("title = \n")
    upload(page, Path("bad.toml").resolve())
    expect(page.get_by_role("alert").filter(has_text="bad.toml, line 1")).to_be_visible()
    page.get_by_role("button", name="Back to the study before").click()
    expect(proposal(page)).to_contain_text("γL")


def test_the_sampled_beta_a_sweep_the_splits_and_the_sensitivity(page, small, command, tmp_path):
    run = command("run", "small.toml", "--splits", "--sensitivity", "--json", "--no-report").json
    proposed = run["sets"]["rounded"]
    expect(page.locator(".tile").first).to_contain_text(
        re.compile(f"sampled: .*proposed {proposed['beta_sampled_mean']:.2f}")
    )
    page.get_by_role("checkbox", name="Sampled β").press("Space")
    expect(page.get_by_text(re.compile("β by .*sampling under the proposal"))).to_be_visible()
    assert dots(page) == pytest.approx(proposed["beta_sampled"], abs=0.01)

    open_tab(page, "Sweep")
    page.get_by_label("Vary", exact=True).select_option("L.cov")
    page.get_by_label("Check by sampling").select_option("no")
    page.get_by_label("Values", exact=True).fill("0,2 0,3")
    page.get_by_role("button", name="Run the sweep").click()
    swept = command(
        "sweep", "small.toml", "--vary=L.cov=0.2,0.3", "--no-verify", "-o", "by_hand.xlsx"
    )
    assert swept.status == 0, swept.err
    files = (downloaded(page, "Download sweep", tmp_path), "by_hand.xlsx")
    pd.testing.assert_frame_equal(*(pd.read_excel(file, "Rows") for file in files), atol=1e-6)

    open_tab(page, "Sensitivity")
    page.get_by_role("button", name="Find the sensitivity").click()
    shifts = table_rows(page, "How the optimal factors move")
    assert shifts[0][2] == f"{run['sensitivity']['shifts'][0]['factors']['gamma_D']:+.3f}"
    open_tab(page, "Splits")
    page.get_by_role("button", name="Find the splits").click()
    objectives = [row[2] for row in table_rows(page, "Splits")[1:]]
    assert objectives == [f"{split['objective']:.4g}" for split in run["splits"]]
    page.get_by_role("button", name="Open it as the study").click()
    expect(proposal(page)).to_contain_text("beam")


def test_long_work_shows_its_progress_and_can_be_cancelled(page, small):
    open_tab(page, "Sweep")
    type_in(page, "Values", " ".join(f"{3 + step / 1000:.3f}" for step in range(1, 900)))
    page.get_by_role("button", name="Run the sweep").click()
    status = page.locator(".panel .status", has=page.get_by_role("progressbar"))
    expect(status).to_contain_text("899")
    status.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect(page.get_by_role("button", name="Download sweep")).to_be_disabled()


def test_a_variable_takes_a_key_that_it_lacked(page, tmp_path):
    open_tab(page, "Statistics")
    page.get_by_label("Add a box to cases.load.snow.Q", exact=True).select_option("interval")
    page.get_by_label("cases.load.snow.Q.interval").fill("1")
    page.get_by_label("cases.load.snow.Q.interval").press("Enter")
    settle(page)
    study = cal.load_study(downloaded(page, "as TOML", tmp_path)).to_dict()
    assert study["cases"]["load"]["snow"]["Q"]["interval"] == 1
