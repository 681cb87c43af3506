"""Statics of a span against closed forms and PyNite, and its worst section against a fine grid."""

import itertools

import numpy as np
import pytest
from steel import steel_by_hand as hand

import calibrate as cal
from calibrate.steel.beam import Beam

L, A, B = 300.0, 210.0, 90.0
UNIFORM, POINT = np.eye(2)


@pytest.mark.parametrize(
    ("beam", "loads", "x", "reactions", "moment", "deflection"),
    [
        (Beam(L), UNIFORM, L / 2, (L / 2, L / 2), L**2 / 8, 5 * L**4 / 384),
        (Beam(L, False, (L / 2,)), POINT, L / 2, (0.5, 0.5), L / 4, L**3 / 48),
        (Beam(L, False, (L / 3, 2 * L / 3)), POINT, L / 2, (1, 1), L / 3, 23 * L**3 / 648),
        (
            Beam(L, False, (A,)),
            POINT,
            A,
            (B / L, A / L),
            A * B / L,
            A * B * (A + 2 * B) * (3 * A * (A + 2 * B)) ** 0.5 / (27 * L),
        ),
        (Beam(L, True), UNIFORM, 0, (L, 0), -(L**2) / 2, L**4 / 8),
        (Beam(L, True, (L,)), POINT, 0, (1, 0), -L, L**3 / 3),
        (Beam(L, True, (A,)), POINT, 0, (1, 0), -A, A**2 * (3 * L - A) / 6),
    ],
)
def test_closed_forms(beam, loads, x, reactions, moment, deflection):
    assert beam.reactions() @ loads == pytest.approx(reactions)
    assert loads @ beam.shear(0) == pytest.approx([reactions[0]])
    assert loads @ beam.moment(x) == pytest.approx([moment])
    assert loads @ beam.peak_deflection(loads) == pytest.approx(deflection, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_random_spans_against_pynite(seed):
    pynite, random = pytest.importorskip("Pynite"), np.random.default_rng(seed)
    span, loads = random.uniform(100, 500), random.uniform(-1, 1, 2) * [0.1, 20]
    beam = Beam(span, seed % 2 == 1, tuple(np.sort(random.uniform(0, span, 1 + seed % 4))))
    model = pynite.FEModel3D()
    model.add_node("a", 0, 0, 0)
    model.add_node("b", span, 0, 0)
    model.add_material("steel", 29_000, 11_200, 0.3, 0)
    model.add_section("section", 10, 20, 500, 1)
    model.add_member("beam", "a", "b", "steel", "section")
    model.def_support("a", True, True, True, True, True, beam.is_cantilever)
    model.def_support("b", False, not beam.is_cantilever, True)
    model.add_member_dist_load("beam", "Fy", -loads[0], -loads[0])
    for at in beam.point_at:
        model.add_member_pt_load("beam", "Fy", -loads[1], at)
    model.analyze_linear()
    member, x = model.members["beam"], random.uniform(0, span, 9)
    close = {"rel": 1e-6, "abs": 1e-6}
    reactions = [model.nodes[end].RxnFY["Combo 1"] for end in "ab"]
    assert beam.reactions() @ loads == pytest.approx(reactions, **close)
    assert loads @ beam.moment(x) == pytest.approx([-member.moment("Mz", at) for at in x], **close)
    assert loads @ beam.shear(x) == pytest.approx([member.shear("Fy", at) for at in x], **close)
    downward = [-member.deflection("dy", at) for at in x]
    assert loads @ beam.deflection(x) / (29_000 * 500) == pytest.approx(downward, **close)


def moments(row, s, x):
    """By load, in kip·ft, from the equilibrium of the part to the right of x."""
    span, at, found = row["span"], np.array(row["at"]), {}
    for load in ("D", "L", "S", "W"):
        w = row.get(f"w_{load}", 0) + (load == "D") * s.weight / 1000
        point = row.get(f"point_{load}", 0)
        right = (w * span**2 / 2 + point * at.sum()) / span * ("support" not in row)
        arms = np.maximum(at - x[:, None], 0).sum(axis=1)
        found[load] = right * (span - x) - w * (span - x) ** 2 / 2 - point * arms
    return found


def flexure_ratio(row, s):
    """Every segment under every combination, on a fine grid."""
    highest = 0
    for sign, side in ((1, ""), (-1, "_bottom")):
        Lb = row[f"Lb{side}"]
        for start in np.arange(0, row["span"] - 1e-9, Lb):
            inside = [at for at in row["at"] if start < at < start + Lb]
            by_load = moments(row, s, np.append(np.linspace(start, start + Lb, 2001), inside))
            for factors in hand.COMBINATIONS:
                loads = [load for load in factors if load in by_load]
                for kept in itertools.product((0, 1), repeat=len(loads) - 1):
                    terms = zip(loads, (1, *kept), strict=True)
                    M = sum(keep * factors[load] * by_load[load] for load, keep in terms)
                    top, (MA, MB, MC) = np.abs(M).max(), np.abs(M[[500, 1000, 1500]])
                    Cb = 12.5 * top / (2.5 * top + 3 * MA + 4 * MB + 3 * MC)
                    Mn = hand.flexure(s, 50, Lb, Cb if row.get(f"Cb{side}") else 1)[0]
                    highest = max(highest, (sign * M).max() / (0.9 * Mn))
    return highest


def typed(row, **more):
    places = "; ".join(map(str, row["at"]))
    return (
        {name: value for name, value in row.items() if name != "at"} | {"point_at": places} | more
    )


GIRDER = {"span": 30, "w_D": 0.6, "w_L": 0.3, "point_D": 4, "point_L": 9, "Lb_bottom": 30}
SPANS = {
    "peak between loads": GIRDER | {"at": [5], "Lb": 15},
    "Cb by segment": GIRDER | {"at": [8, 20], "Lb": 10, "Cb": "auto", "w_S": 0.4},
    "Cb by combination": GIRDER | {"at": [15], "Lb": 30, "Cb": "auto", "w_S": 0.7},
    "uplift": GIRDER | {"at": [22], "Lb": 5, "Cb_bottom": "auto", "w_W": -1.5},
    "cantilever": GIRDER
    | {"at": [4, 9], "span": 9, "support": "cantilever", "Lb": 9, "Lb_bottom": 9},
}


@pytest.fixture(scope="module")
def spans():
    return cal.check_members([typed(r, member=name, shape="W21X62") for name, r in SPANS.items()])


@pytest.mark.parametrize("name", SPANS)
def test_strength_is_that_of_the_worst_section(spans, name):
    expected = flexure_ratio(SPANS[name], hand.SHAPES["W21X62"])
    assert spans[name].checks["flexure"]["ratio"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["peak between loads", "cantilever"])
def test_beta_is_that_of_the_worst_section(spans, name):
    row, x = SPANS[name], np.linspace(0, SPANS[name]["span"], 61)[:-1]
    by_load = moments(row, hand.SHAPES["W21X62"], x)
    lengths = {"shape": "W21X62", "Lb": row["Lb"], "Lb_bottom": row["Lb_bottom"]}
    sections = [
        lengths | {"M_D": D, "M_L": L} for D, L in zip(by_load["D"], by_load["L"], strict=True)
    ]
    lowest = min(one.beta for one in cal.check_members([s for s in sections if abs(s["M_D"]) > 5]))
    assert spans[name].checks["flexure"]["beta"] == pytest.approx(lowest, abs=2e-3)


@pytest.mark.slow
def test_no_lighter_shape_carries_a_girder(spans):
    row, found = SPANS["Cb by segment"], hand.SHAPES[spans["Cb by segment"].lightest_for_code]
    lighter = [s.shape for s in hand.SHAPES.values() if s.weight < found.weight]
    each = cal.check_members([typed(row, shape=shape) for shape in (found.shape, *lighter)])
    assert [one.meets_code for one in each] == [True] + [False] * len(lighter)


def test_the_design_example_with_braces_at_third_points():
    # AISC Design Examples, F.1-2B: Cb = 1.01, φMn = 305 kip·ft and Mu = 266 kip·ft.
    row = {"span": 35, "Lb": "L/3", "Cb": "auto", "w_D": 0.45, "w_L": 0.75, "self_weight": "no"}
    check = cal.check_member("W18x50", **row).checks["flexure"]
    assert (check["design_strength"], check["demand"]) == pytest.approx((305, 266), rel=0.005)


def test_area_loads_reactions_and_total_deflection():
    row = {"span": 30, "Lb": 0, "tributary": 8, "q_D": 50, "w_D": 0.1, "q_L": 40}
    row |= {"point_L": 6, "point_at": 15, "total_deflection_limit": 240}
    (found,) = cal.check_member("W18x35", **row).to_dict()["members"]
    assert found["reactions"]["left"] == pytest.approx({"D": 0.535 * 15, "L": 0.32 * 15 + 3})
    total = (5 * 0.855 / 12 * 360**4 / 384 + 6 * 360**3 / 48) / (29_000 * 510)
    assert found["checks"]["total_deflection"]["ratio"] == pytest.approx(total / 1.5)
    assert sum(found["deflections"].values()) == pytest.approx(total)


def test_a_cantilever_in_si():
    row = {"span": "3 m", "support": "cantilever", "Lb_bottom": "3 m", "self_weight": "no"}
    row |= {"point_L": "20 kN", "point_at": "3 m", "q_D": "2 kPa", "tributary": "2.5 m"}
    (found,) = cal.check_member("W310x38.7", **row).to_dict()["members"]
    assert found["reactions"]["moment"] == pytest.approx({"D": -22.5, "L": -60})
    assert found["checks"]["flexure"]["demand"] == pytest.approx(1.2 * 22.5 + 1.6 * 60)
    check = found["checks"]["deflection"]
    tip = 20e3 * 3000**3 / (3 * 199_948 * 204 * 25.4**4)
    assert (check["demand"], check["design_strength"]) == pytest.approx((tip, 6000 / 360), rel=1e-4)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"point_L": 5}, "needs its place"),
        ({"point_L": 5, "point_at": 31}, "off the span"),
        ({"q_L": 50}, "Give tributary"),
        ({"span": None, "point_L": 5, "point_at": 3}, "needs its span"),
        ({"support": "cantilever"}, "needs Lb_bottom"),
    ],
)
def test_refusals(row, words):
    with pytest.raises(cal.InputError, match=words):
        cal.check_member("W18x35", **{"span": 30, "Lb": 0, "w_D": 0.5} | row)
