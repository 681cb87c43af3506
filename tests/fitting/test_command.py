"""`calibrate fit` as it is used: odd files, refusals, and every kind of output."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import calibrate as cal

EXAMPLES = Path(__file__).parents[2] / "examples" / "data"
THREE = "value\n1\n2\n4\n"


@pytest.fixture
def fit(command):
    def run(text, *options):
        Path("data.csv").write_text(text, encoding="utf-8")
        return command("fit", "data.csv", *options)

    return run


@pytest.mark.parametrize(
    ("text", "options", "named"),
    [
        ("time\n5\n-2\n7\n", "", ["line 3", "negative"]),
        ("time,status\n5,TTF\n6,maybe\n7,TTC\n", "", ["line 3", "maybe"]),
        ("time,status\n5,TTF\n6,\n7,TTC\n", "", ["line 3", "empty"]),
        ("time,status\n5,TTF\n,TTF\n7,TTC\n", "", ["line 3"]),
        ("time,count\n5,1\n6,1.5\n", "", ["line 3", "whole number"]),
        ("time,mode\n5,a\n6,\n7,b\n", "", ["line 3", "no mode"]),
        ("time,time_to,status\n5,3,interval\n", "", ["line 2", "before it starts"]),
        ("time,status\n5,interval\n6,TTF\n", "", ["line 2", "needs its end"]),
        ("time,mode\n5,a\n6,a\n7,censored\n", "", ["line 4", "TTC"]),
        ("time\n5\n>6\n7\n", "", ["line 3", "'status'"]),
        ("time,censoring\n5,1\n6,0\n", "", ["line 2", "either"]),
        ("time\n0\n6\n7\n", "--dist weibull", ["line 2", "time 0"]),
        ("time,repair_time\n5,1\n6,\n", "", ["line 3"]),
        ("time,status\n5,TTF\n6,TTC\n", "--tail upper", ["--tail"]),
        ("value\n1\n2\n", "", ["too few values (2)"]),
        ("value\n2\n2\n2\n", "", ["no spread"]),
        ("value\n1\nn/a\n2\n4\n", "", ["line 3", "n/a"]),
        ("fy\nNaN\n1\n2\n4\n", "", ["line 2", "NaN"]),
        ("fy\nabout 3.5\n1\n2\n4\n", "", ["line 2", "about 3.5"]),
        ("id,value\na,1\nb,?\nc,2\nd,4\n", "", ["line 3"]),
        ("value\n1\n0\n4\n", "--dist lognormal", ["line 3", "positive"]),
        ("id,value\na,1\nb,2\nc,3\nmean,2\n", "", ["line 5", "summary"]),
        ("measured,predicted\n1,1\n2,0\n3,2\n", "", ["line 3", "no ratio"]),
        ("measured [kN],predicted [N]\n1,1\n2,3\n3,2\n", "", ["one unit"]),
        ("fy,fu\n5,2\n7,3\n6,9\n", "", ["'fy'", "'fu'", "--column"]),
        ("g,value\na,1\na,2\na,4\nb,3\n", "--by g", ["group 'b'", "too few"]),
        ("g,time\na,1\na,2\nb,3\n", "--by g --dist weibull", ["group 'b'", "two or more"]),
        ("value\n", "", ["no rows"]),
        (THREE, "--column valeu", ["'valeu'", "value"]),
        (THREE, "--confidence 95", ["--confidence", "0.95"]),
        (THREE, "--dist uniform", ["--dist", "lognormal"]),
        (THREE, "--target 38", ["--target:", "3.8"]),
        (THREE, "--plot a.bmp", [".png"]),
    ],
)
def test_refusals_name_the_row_or_the_cause(fit, text, options, named):
    outcome = fit(text, *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert [words for words in named if words not in outcome.err] == []


@pytest.mark.parametrize(
    "text",
    [
        "time,status\n2.5,TTF\n3.5,TTF\n9,TTC\n",
        "\ufeffTime;Status\r\n2,5;Failed\r\n3,5;failed\r\n9;Suspended\r\n",
        "Pump records\n\ntime,status\n2.5,F\n\n3.5,F\n9,S\n",
        "time,event\n2.5,1\n3.5,1\n9,0\n",
        "time,censored\n2.5,no\n3.5,no\n9,yes\n",
        "cycles,runout\n2.5,FALSE\n3.5,FALSE\n9,TRUE\n",
        "time,status\n2.5,TTF.\n3.5,ＴＴＦ\n9,TTC\n",
        "time,status\n2.5,failed\n3.5,failed\n9,not failed\n",
        "time,state,runout\n2.5,Ohio,no\n3.5,Utah,no\n9,Ohio,yes\n",
        "from,to\n2.5,2.5\n3.5,3.5\n9,\n",
    ],
)
def test_the_usual_spellings_of_life_data(fit, text):
    (found,) = fit(text, "--dist", "exponential", "--json").json["groups"]
    assert (found["n"], found["failures"]) == (3, 2)
    assert found["modes"][0]["variable"]["rate"] == pytest.approx(2 / 15, rel=1e-5)


def test_a_state_that_names_groups_is_no_status(fit):
    found = fit("time,state\n5,Ohio\n6,Utah\n7,Ohio\n", "--by", "state", "--json").json["groups"]
    assert [(group["group"], group["failures"]) for group in found] == [("Ohio", 2), ("Utah", 1)]


def test_a_column_that_may_be_the_status_is_not_passed_over(fit):
    outcome = fit("time,broke\n2,yes\n3,yes\n9,no\n")
    assert "every unit counts as failed" in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("load,status\n2,TTF\n3,TTF\n9,TTC\n", "--kind tests", "reached failure"),
        ("load,status\n2,failed\n3,failed\n9,stopped\n", "", "reached failure"),
        ("load,runout\n2,\n3,\n9,x\n", "", "reached failure"),
        ("load,frequency\n2,5\n3,7\n9,2\n", "--column load", "head it 'count'"),
    ],
)
def test_test_results_pass_over_no_status_or_count(fit, text, options, words):
    assert words in fit(text, *options.split()).err


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("cycles\n5\n9\n7\n", "life"),
        ("uptime,downtime\n50,1\n90,3\n70,2\n", "life"),
        ("fy,status\n5,ok\n9,ok\n7,ok\n", "tests"),
        ("year,snow\n2001,5\n2002,9\n2003,7\n", "tests"),
    ],
)
def test_the_headings_decide_the_kind(fit, text, kind):
    assert fit(text, "--json").json["kind"] == kind


@pytest.mark.parametrize("text", ["fy\nbroke in the grips\n1\n2\n4\n", 'fy\n""\n1\n2\n4\n'])
def test_a_single_column_loses_no_row_in_silence(fit, text):
    assert "line 2" in fit(text, "--json").json["warnings"][0]


def test_a_file_a_workbook_and_a_frame_agree(command):
    frame = pd.read_csv(EXAMPLES / "simulated_shear.csv")
    with pd.ExcelWriter("tests.xlsx") as book:
        pd.DataFrame({"value": [1, 2, 4]}).to_excel(book, sheet_name="other", index=False)
        frame.to_excel(book, sheet_name="shear", index=False, startrow=2)
    plain = command("fit", EXAMPLES / "simulated_shear.csv", "--by", "series", "--json").json
    sheet = command("fit", "tests.xlsx", "--sheet", "shear", "--by", "series", "--json").json
    assert plain["groups"] == sheet["groups"] == cal.fit(frame, by="series").to_dict()["groups"]
    assert sum(group["n"] for group in plain["groups"]) == len(frame)


@pytest.mark.parametrize("name", ["shear", "yield", "bearings", "inspections", "pump"])
def test_examples_reach_terminal_and_workbook(command, name):
    data = EXAMPLES / f"simulated_{name}.csv"
    outcome = command("fit", data, "-o", "fit.xlsx")
    book, line = openpyxl.load_workbook("fit.xlsx"), outcome.out.splitlines()[-1]
    assert outcome.status == 0 and "n/a" not in outcome.out
    assert "dist = " in line and line in [row[0] for row in book["Fit"].values]
    assert any(sheet._charts for sheet in book)


@pytest.mark.parametrize(("name", "title"), [("yield", "The lower tail"), ("bearings", "Hazard")])
def test_plots(command, name, title):
    assert command("fit", EXAMPLES / f"simulated_{name}.csv", "--plot", "fit.svg").status == 0
    assert title in Path("fit.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("data", [[1, 2, float("nan"), 4, 5], {"time": [1, 2, None, 4]}])
def test_a_missing_value_in_a_list_is_named(data):
    with pytest.raises(cal.InputError, match=r"row 3.*empty"):
        cal.fit(data)


def test_the_columns_of_a_frame_may_be_numbered():
    (found,) = cal.fit(pd.DataFrame([[1, 2], [2, 5], [4, 8]]), column=1).to_dict()["groups"]
    assert found["mean"] == 5


def test_several_fits_have_no_single_variable():
    result = cal.fit(EXAMPLES / "simulated_bearings.csv")
    assert len(result.variables) == 2
    with pytest.raises(cal.InputError, match="several fits"):
        _ = result.variable


def test_no_confidence_is_refused_by_name():
    with pytest.raises(cal.InputError, match="confidence"):
        cal.fit([1, 2, 4], confidence=None)
