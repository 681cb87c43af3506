"""Which rows are records: by structure, whatever the language."""

import pytest

from calibrate.errors import InputError, Question
from calibrate.files.tables.row_choices import row_choices
from calibrate.files.tables.summaries import is_summary_formula
from calibrate.files.tables.tabular import read_table

# The sum is 194, the mean 38.8 and the sd 4.38.
CORES = "Próbka,fc|S1,32|S2,37.8|S3,43.6|S4,39.3|S5,41.3"
ALONE = "fc|32|37.8|43.6|39.3|41.3"
SITES = "site,weight,bias,cov|clay,2,1.1,0.35|sand,1,1.3,0.45|rock,1.5,1.05,0.25"
BEAMS = "member,shape,span,w|B1,W18x50,30,0.5|B2,W16x31,24,0.45|B3,W14x22,25,0.6"


@pytest.fixture
def table(tmp_path):
    def read(text, records="data", keep=(), skip=()):
        (tmp_path / "a.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        with row_choices(keep, skip):
            return read_table(tmp_path / "a.csv", records=records)

    return read


@pytest.mark.parametrize(
    ("text", "records", "left_out"),
    [
        (CORES + "|Suma,194", "data", {7: "sum"}),
        (CORES + "|Średnia,38.8|Odchylenie,4.38", "data", {7: "mean", 8: "deviation"}),
        (CORES + "||,38.8|,32|,43.6", "data", {8: "mean", 9: "minimum", 10: "maximum"}),
        (CORES + "|Badano w Gdańsku, w maju", "data", {7: "remark"}),
        (ALONE + "||试验在二〇二四年五月于北京完成", "data", {8: "remark"}),
        (CORES + "|Próbka,fc", "data", {7: "headings"}),
        (SITES + "|,4.5,,", "list", {5: "sum"}),
        (SITES + "|Quelle: Bericht 12", "list", {5: "remark"}),
        (BEAMS + "|Razem,,79,1.55", "members", {5: "sum"}),
        (BEAMS.replace("|B3", "|Razem,,54,0.95|Dach|B3"), "members", {4: "sum", 5: "remark"}),
    ],
)
def test_rows_that_are_left_out(table, text, records, left_out):
    read = table(text, records)
    reasons = {row: part.reason for part in read.account().left_out for row in part.rows}
    assert reasons.keys() == left_out.keys()
    assert all(word in reasons[row] for row, word in left_out.items())
    assert len(read.rows) == (5 if records == "data" else 3) and "left out" in read.warnings[0]


@pytest.mark.parametrize(
    ("text", "records", "line"),
    [
        (CORES + "|Średnia,38.8", "data", 7),
        (CORES + "|f (5%),30.6", "data", 7),
        (CORES.replace("|S1", "|Średnia,38.8|S1"), "data", 2),
        (CORES.replace("|S4", "|Odrzucone|S4"), "data", 5),
        ("fc,Próbka|32,S1|37.8,S2|43.6,S3|39.3,S4|41.3,S5|38.8,Średnia", "data", 7),
        ("seria,nr,fc|A,1,399|A,2,407|A,3,392|A,śr,399.3|B,4,374|B,5,386", "data", 5),
        (ALONE + "|194", "data", 7),
        (ALONE + "|38.8|4.38", "data", 7),
        (ALONE + "||38.8", "data", 8),
        (SITES + "|Summe,4.5,,", "list", 5),
        (SITES + "|Summe,4.4,,", "list", 5),
        (SITES + "|Alle,4.5,1.128,0.339", "list", 5),  # Weighted means.
        (SITES + "|Entwurf", "list", 5),
        (SITES + "|Total,1,1,1", "list", 5),
        (BEAMS + "|member,shape,span [m],w|B4,W14x22,8,0.6", "members", 5),
    ],
)
def test_a_doubt_is_a_question_that_either_option_settles(table, text, records, line):
    with pytest.raises(Question, match=f"line {line}: .*--skip-row {line}.*--keep-row") as asked:
        table(text, records)
    skip, keep = asked.value.choices[-2:]
    assert (skip.option, keep.option) == ("skip_rows", "keep_rows")
    skipped = table(text, records, skip=skip.value)
    assert line not in map(skipped.row_number, range(len(skipped.rows)))
    kept = table(text, records, keep=f"{line}-99")
    assert line in map(kept.row_number, range(len(kept.rows)))


@pytest.mark.parametrize(
    ("text", "records"),
    [
        (CORES + "|S6,38.8", "data"),
        (CORES + "||S6,38.8", "data"),
        (CORES.replace("S", "") + "|6,38.8", "data"),
        (ALONE + "|38.8", "data"),
        ("id,fc|A,32|B,37.8|C,43.6|D,37.8", "data"),
        (SITES + "|other,1.5,,", "list"),
        (SITES + "|other,0.5,,", "named"),  # The sd of the weights.
        (SITES + "|other", "named"),
        ("site,weight,bias|clay,0.25,1|silt,0.25,1.2|sand,0.5,1.4", "list"),
        ("span,ratio|6,1|6,2|6,3|9,1|9,2|9,3", "list"),
        (BEAMS + "|Girder,W18x50,30,0.5", "members"),
        (BEAMS + "|B4,,79,1.55", "members"),
        (BEAMS + "|Girder,W16x31,30,0.6", "members"),  # The greatest of both columns.
        (BEAMS + "|B4", "members"),
    ],
)
def test_records_that_only_resemble_a_summary(table, text, records):
    read = table(text, records)
    assert (len(read.rows), read.warnings) == (text.replace("||", "|").count("|"), [])


def test_a_total_in_the_middle_of_a_long_table(table):
    rows = [f"B{at},W16x31,{20 + at % 7}" for at in range(700)]
    rows.insert(350, f"Razem,,{50 * sum(range(20, 27))}")
    read = table("|".join(["member,shape,span", *rows]), "members")
    assert len(read.rows) == 700 and "line 352" in read.warnings[0]


def test_a_table_that_was_sorted_with_its_headings(tmp_path):
    (tmp_path / "a.csv").write_text("B1,30,1\nmember,span,w\nN1,24,2\nN2,25,3\n")
    with pytest.raises(InputError, match=r"line 1.*sorted"):
        read_table(tmp_path / "a.csv", expected=["member", "span"], records="members")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"skip": 1}, "--skip-row 1: no table has such a row"),
        ({"keep": "other.csv:3"}, "no table has such a row"),
        ({"skip": "last"}, "names no rows"),
        ({"skip": "5-3"}, "names no rows"),
        ({"skip": "2-4", "keep": [3]}, "line 3.*both"),
    ],
)
def test_a_choice_of_rows_that_cannot_be_meant(table, options, cause):
    with pytest.raises(InputError, match=cause):
        table(CORES, **options)


def test_a_row_of_several_tables_must_be_named(table, tmp_path):
    (tmp_path / "b.csv").write_text("x\n1\n2\n")
    with pytest.raises(InputError, match=r'"a\.csv:3"'), row_choices(skip_rows=3):
        table(CORES)
        read_table(tmp_path / "b.csv", records="data")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SUM(B2:B8)", True),
        ("=ROUND(AVERAGE($B$2:$B$8),1)", True),
        ("=B2+B3+B4", True),
        ("=SUBTOTAL(109,Beams[span])", True),
        ("=MAX(C:C)", True),
        ("=B8+1", False),
        ("=SUM(C9:F9)", False),
        ("=C9/SUM(C$2:C$8)", False),
        ("=1-SUM(B2:B8)", False),
        ("=SUM('Other sheet'!$B$2:$B$8)", False),
        ("=[1]Loads!B5", False),
        ("=[@span]*2", False),
    ],
)
def test_formulas_that_summarise_other_rows(formula, expected):
    assert is_summary_formula(formula, 9, 2, 9) == expected
