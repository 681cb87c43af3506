"""A member of many sections is its worst one, and nothing that governs is screened out."""

import numpy as np
import pytest

import calibrate as cal
from calibrate.files.members.shape_table import w_shapes
from calibrate.steel import betas
from calibrate.steel.assessment import assess, with_shapes
from calibrate.steel.basis import read_basis
from calibrate.steel.bounds import bounds_of
from calibrate.steel.candidates import Candidates
from calibrate.steel.inverse_form import highest_on_sphere
from calibrate.steel.member import Member
from calibrate.steel.situations import CHECKS, interaction_situations, single_situations
from calibrate.steel.stations import Stations
from calibrate.steel.survey import nearby_shapes

SHAPES = w_shapes()
LENGTHS = {"Lb": 120, "Lb_bottom": 200, "KLx": 200, "KLy": 200, "Cmx": 1, "Cmy": 0.8}


def random_sections(seed, count):
    random, sections = np.random.default_rng(seed), []
    for at in range(count):
        given = LENGTHS | {"station": 20.0 * at}
        for load in ("D", "L", "S", "W"):
            sizes = {"P": (-40, 110), "M": (-500, 500), "My": (-60, 60), "V": (-30, 30)}
            given |= {f"{effect}_{load}": random.uniform(*ends) for effect, ends in sizes.items()}
        sections.append(Member(SHAPES.find("W12x65")[0], given, case="XY"[at % 2]))
    return sections


@pytest.mark.parametrize("seed", [0, *(pytest.param(s, marks=pytest.mark.slow) for s in (1, 2))])
def test_the_worst_section_governs(seed):
    sections, basis = random_sections(seed, 6), read_basis({"wind": "both"})
    whole, *each = assess([sections, *sections], SHAPES, basis)
    for name, check in whole.checks.items():
        own = [one.checks[name] for one in each if name in one.checks]
        worst = max(own, key=lambda one: one.ratio)
        assert (check.ratio, check.station, check.case) == (worst.ratio, worst.station, worst.case)
        assert check.beta == pytest.approx(min(one.beta for one in own), abs=2e-3)


@pytest.mark.slow
def test_no_lighter_shape_serves_every_section():
    sections, basis = random_sections(3, 6), read_basis({})
    (found,) = assess([sections], SHAPES, basis)
    weight = SHAPES.sections.weight
    tried = np.flatnonzero((weight <= weight[found.lightest_for_target]) & (weight > 30))
    each = with_shapes(sections, tried.tolist(), SHAPES, basis)
    each.sort(key=lambda one: (weight[one.shape], one.highest_ratio.ratio))
    assert found.lightest_for_code == next(one.shape for one in each if one.meets_code)
    assert found.lightest_for_target == next(
        o.shape for o in each if o.meets_code and o.meets_target
    )


@pytest.mark.slow
@pytest.mark.parametrize("listed", [single_situations, interaction_situations])
@pytest.mark.parametrize("settings", [{}, {"L.dist": "weibull", "W.companion.dist": "frechet"}])
def test_the_screens_agree_with_the_full_search(listed, settings, monkeypatch):
    basis = read_basis(settings)
    stations = Stations.of([random_sections(4, 3)], SHAPES, basis)
    sections = SHAPES.sections.take(np.full(len(stations), SHAPES.find("W12x65")[0]))
    batch = Candidates.of(stations, sections, stations.member)
    situations = listed(batch, basis, np.full((len(CHECKS), len(batch)), np.inf))
    situations = situations.take(np.flatnonzero(~bounds_of(basis).is_above(situations, 7.0)))
    quick, full = betas._unsolved(situations), betas._unsolved(situations)
    betas._solve(quick, np.ones(len(situations), dtype=bool), basis)
    rough = betas.rough_design_points
    monkeypatch.setattr(betas, "rough_design_points", lambda *given: np.nan * rough(*given))
    betas._solve(full, np.ones(len(situations), dtype=bool), basis)
    near = np.flatnonzero(full.beta < 6)
    situations, beta = situations.take(near), full.beta[near]
    assert len(near) > 10
    assert (quick.beta[near] < beta + 1e-3).all()
    assert not bounds_of(basis).is_above(situations, beta + 1e-3).any()
    assert (highest_on_sphere(situations, beta + 0.005, basis) > 1).all()
    assert (highest_on_sphere(situations, quick.beta[near] - 0.005, basis) < 1).all()


def test_nearby_shapes_hold_both_lightest():
    basis = read_basis({})
    (found,) = assess([Member(None, {"Lb": 0, "M_D": 34 * 12, "M_L": 101 * 12})], SHAPES, basis)
    nearby = {SHAPES.names[one.shape]: one for one in nearby_shapes(found, SHAPES, basis)}
    assert nearby["W16X31"].lowest_beta.beta == pytest.approx(2.41, abs=0.005)
    assert (nearby["W16X31"].meets_target, nearby["W18X35"].meets_target) == (False, True)


def test_a_row_without_its_station_does_not_part_from_its_member():
    # Apart, the second row would lose the first one's shape and steel, and pass.
    first = {"member": "B1", "shape": "W16x31", "Fy": 36, "Lb": 0, "M_D": 10}
    (beam,) = cal.check_members([first, {"member": "B1", "station": 12, "Lb": 0, "M_D": 140}])
    assert "row 1, column 'station': other rows of 'B1' have a station" in beam.error
