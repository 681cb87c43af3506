"""Any habit gives the clean table's result, or a refusal that names the place: no other number."""

import re
from random import Random
from types import SimpleNamespace as Analysis

import pytest
from habits import Sheet, names, spoil, word

import calibrate as cal
from calibrate.errors import Question
from calibrate.files.members.member_list import Reading, read_member_list


def strengths(random):
    count, digits = random.randint(5, 25), random.randint(0, 1)
    values = [round(random.gauss(390, 25), digits) for _ in range(count)]
    return Sheet([word(random), "fy [MPa]"], zip(names(random, count), values, strict=True))


def ratios(random):
    predicted = [round(random.uniform(100, 600), 1) for _ in range(random.randint(5, 20))]
    rows = [[round(p * random.gauss(1.1, 0.1), 1), p] for p in predicted]
    rows[0][0] = rows[0][1]
    named = zip(names(random, len(rows)), rows, strict=True)
    return Sheet(["id", "measured [kN]", "predicted [kN]"], [[name, *row] for name, row in named])


def lives(random):
    ages = [round(random.weibullvariate(900, 2)) + 1 for _ in range(random.randint(8, 20))]
    named = zip(names(random, len(ages)), ages, strict=True)
    rows = [[name, min(age, 1200), "TTF" if age < 1200 else "TTC"] for name, age in named]
    return Sheet([word(random), "time [h]", "status"], rows)


def fitted(path, **options):
    result = cal.fit(path, **options)
    analyses = [a.sample.values.tolist() for a in result._samples]
    analyses += [(a.lives.lower.tolist(), a.lives.upper.tolist()) for a in result._lives]
    return analyses, result._data_source.unit


def beams(random):
    loads = random.choice([["w_D [kip/ft]", "w_L [kip/ft]"], ["DL [kN/m]", "LL [kN/m]"]])
    length = "ft" if "kip" in loads[0] else "m"
    rows = [
        [
            name,
            random.choice(["W16x26", "W18x35", "W21x44"]),
            random.randint(12, 80) / 2,
            random.choice([0, 0, 2, 5]),
            *(random.randint(20, 199) / 100 for _ in loads),
        ]
        for name in names(random, random.randint(3, 12))
    ]
    return Sheet(["Mark", "Size", f"Span [{length}]", f"Lb [{length}]", *loads], rows)


def listed(path):
    """A refused row is a refusal: it is named, and gives no number."""
    rows = read_member_list([path], Reading()).rows
    for row in rows:
        if row.error:
            raise row.error
    return [(row.label, row.member.shape, row.member.given) for row in rows]


def case_file(random):
    rows = [
        [name, random.randint(2, 40) / 4, random.randint(90, 140) / 100, random.randint(15, 45)]
        for name in names(random, random.randint(3, 10))
    ]
    return Sheet(["site", "weight", "R.bias", "R.cov [%]"], rows)


def cases_beside_a_study(path):
    study = path.with_name("study.toml")
    study.write_text(f'code = "piles"\n[cases]\nsite = "{path.name}"\n', encoding="utf-8")
    return cases_of(study)


def case_sheet(random):
    sheet = case_file(random)
    sheet.name, sheet.suffix, sheet.head[0].cells[0] = "Study cases site", ".xlsx", "Row"
    sheet.other_sheets = {
        "Study": [["Setting", "value"], ["code", "piles"]],
        "Study cases": [["Axis", "table"], ["site", sheet.name]],
    }
    return sheet


def cases_of(path):
    return cal.load_study(path).to_dict()["cases"]["site"]


KINDS = {
    "strengths": (strengths, fitted),
    "ratios": (ratios, fitted),
    "lives": (lives, fitted),
    "members": (beams, listed),
    "case file": (case_file, cases_beside_a_study),
    "case sheet": (case_sheet, cases_of),
}
"""By kind, what makes a clean table from a Random, and what reads a file into comparable values."""


@pytest.fixture(autouse=True)
def without_fitting(monkeypatch):
    """Equal values give equal fits, which would take most of the time."""
    monkeypatch.setattr("calibrate.api.fitting.analyse_sample", lambda s, _: Analysis(sample=s))
    monkeypatch.setattr("calibrate.api.fitting.analyse_lives", lambda s, _: Analysis(lives=s))


def try_habits(kind, seeds, folder):
    make, read = KINDS[kind]
    same = asked = 0
    for seed in seeds:
        random = Random(f"{kind} {seed}")
        clean = make(random)
        try:
            expected = read(clean.save(folder))
        except Question:
            # Among free names, a last row that equals the mean or an extreme cannot be told apart.
            assert not re.search(r"\d", str(clean.records[-1][0])), seed
            asked += 1
            continue
        spoilt = spoil(clean, random)
        try:
            assert read(spoilt.save(folder)) == expected, (seed, spoilt.habits)
            same += 1
        except cal.InputError as error:
            assert re.search(r"(line|row|cell [A-Z]+) ?\d", str(error)), (seed, spoilt.habits)
            assert not isinstance(error, Question) or error.choices
    assert asked <= 1 + len(seeds) / 50
    assert same > len(seeds) / 5  # Refusing everything would be no merit.


@pytest.mark.parametrize("kind", KINDS)
def test_habits_never_give_another_number(kind, tmp_path):
    try_habits(kind, range(12), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_many_more_habits(kind, tmp_path):
    try_habits(kind, range(12, 80), tmp_path)
