"""A problem from the entries of a file, or of a call from Python."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from calibrate.errors import InputError, Origin, suggestion, under
from calibrate.model import keys
from calibrate.model.arrays import require
from calibrate.model.definitions import Definition, Scope, check_name, read_definition
from calibrate.model.dependence import read_correlations
from calibrate.model.expressions.expression import COMPARISONS, Expression, symbol
from calibrate.model.expressions.parser import parse
from calibrate.model.joint import Variable, join
from calibrate.model.problem import TIME, CutSets, Lifetime, Mode, Problem
from calibrate.model.scipy_variable import is_scipy_distribution, read_scipy_variable
from calibrate.model.user_function import read_function
from calibrate.model.variables import IMPLAUSIBLE_COV, RandomVariable, large_cov_warning

PROBLEM_KEYS = (
    *("format", "title", "limit_state", "limit_states", "system", "variables", "correlation"),
    *("solve_for", "target_beta", "lifetime"),
)
_LIFETIME_KEYS = ("pulses", "rate", "years")
_STUDY_KEYS = ("design_resistance", "combinations", "factors", "code")
_NOWHERE = Origin()


def read_problem(raw: object, origin: Origin = _NOWHERE, vectorised: bool | None = None) -> Problem:
    """A problem with every entry checked. `vectorised` is about its Python callables."""
    with origin.locating():
        if any(key in keys.table(raw) for key in _STUDY_KEYS):
            raise InputError("this is a study, not a problem. Use 'calibrate run' on it.")
        entries = keys.known_keys(raw, PROBLEM_KEYS)
        scope, variables, constants = _read_variables(entries)
        known = {n: symbol(n) for n in (*variables, *constants)} | scope.expressions
        if "lifetime" in entries:
            known[TIME] = symbol(TIME)
        written = _written_modes(entries)
        modes = {}
        for name, mode in written.items():
            with under(
                *(("limit_states", name) if "limit_states" in entries else ("limit_state",))
            ):
                modes[name] = _read_mode(mode, scope, known, vectorised)
        used = frozenset[str]().union(*(mode.names for mode in modes.values()))
        message = (
            "the limit state uses no random variable. Define one under [variables], such as "
            'R = { dist = "normal", mean = 150, sd = 20 }.'
        )
        require(not used.isdisjoint(variables), message)
        correlations = read_correlations(entries.get("correlation", ()), variables)
        used = used.union(*(variable.names for variable in variables.values()))
        with under("title"):
            title = keys.text(entries.get("title", ""))
        return Problem(
            modes,
            _read_system(entries, list(modes)),
            variables,
            join(variables, constants, correlations),
            *_read_target(entries, constants, used),
            _read_lifetime(entries["lifetime"], variables) if "lifetime" in entries else None,
            title,
            {name: _text_of(mode) for name, mode in written.items()},
            {name: _text_of(entries["variables"][name]) for name in scope.expressions},
            origin,
            warnings=_percentages(variables),
        )


def _percentages(variables: Mapping[str, Variable]) -> tuple[str, ...]:
    """A warning where a cov of 15% seems to be written as 15."""
    covs = {
        n: v.parameters.get("cov") for n, v in variables.items() if isinstance(v, RandomVariable)
    }
    large = [
        f"{n} ({cov.value:g})" for n, cov in covs.items() if cov and cov.value >= IMPLAUSIBLE_COV
    ]
    return (large_cov_warning(large),) if large else ()


def _read_variables(
    entries: Mapping[str, Any],
) -> tuple[Scope, dict[str, Variable], dict[str, float]]:
    definitions: dict[str, Definition] = {}
    foreign: dict[str, Variable] = {}
    constants = {}
    with under("variables"):
        table = keys.table(entries.get("variables", {}))
        for name, raw in table.items():
            if name in ("correlation", "limit_state") and not keys.is_number(raw):
                message = f"'{name}' stands under [variables]. Move it to the top of the file."
                raise InputError(message, path=(name,))
            if name == TIME and "lifetime" in entries:
                message = f"'{TIME}' is the time in a problem with [lifetime]. Rename this."
                raise InputError(message, path=(name,))
            if is_scipy_distribution(raw):
                with under(name):
                    check_name(name)
                    foreign[name] = read_scipy_variable(raw)
                continue
            definition = read_definition(name, raw)
            if not isinstance(definition, Expression):
                if definition.companion:
                    message = "a companion serves Turkstra's rule in a study. Remove it here."
                    raise InputError(message, path=(name, "companion"))
                if definition.is_process:
                    message = (
                        "a load is a process only in a study. Remove this, and give the load's "
                        "maximum over the period, or use [lifetime]."
                    )
                    raise InputError(message, path=(name, "interval"))
                definitions[name] = definition
            elif definition.operation == "constant":
                value = definition.value
                require(np.isfinite(value), "this comes out as {}. Mend it.", name, value)
                constants[name] = value
            else:
                definitions[name] = definition
    scope = Scope(definitions, [*constants, *foreign, *[TIME] * ("lifetime" in entries)])
    for name, variable in scope.variables.items():
        if "lifetime" in entries and TIME in variable.names:
            raise InputError(
                f"a distribution cannot change with {TIME}. Put the change in the limit state, "
                f"as in R * (1 - 0.005 * {TIME}).",
                path=("variables", name),
            )
    every = {**scope.variables, **foreign}
    return scope, {name: every[name] for name in table if name in every}, constants


def _written_modes(entries: Mapping[str, Any]) -> Mapping[str, Any]:
    if ("limit_state" in entries) == ("limit_states" in entries):
        raise InputError(
            'give either limit_state = "R - S" at the top, or a table [limit_states] for a system.'
        )
    if "limit_state" in entries:
        return {"g": entries["limit_state"]}
    with under("limit_states"):
        modes = keys.table(entries["limit_states"])
        require(len(modes) > 0, 'this table is empty. Add an entry such as g1 = "R - S".')
        message = "'system' stands under [limit_states]. Move it to the top of the file."
        require("system" in entries or "system" not in modes, message, "system")
    return modes


def _read_mode(
    raw: object, scope: Scope, known: Mapping[str, Expression], vectorised: bool | None
) -> Mode:
    if callable(raw):
        return read_function(raw, known, vectorised)
    expression = scope.expand(parse(keys.text(raw)))
    message = "this is a comparison. Write a margin that is negative on failure, such as R - S."
    require(expression.operation not in COMPARISONS, message)
    return expression


def _text_of(mode: object) -> str:
    if isinstance(mode, str):
        return " ".join(mode.split())
    return f"the Python callable {getattr(mode, '__name__', type(mode).__name__)}"


def _read_system(entries: Mapping[str, Any], names: list[str]) -> CutSets:
    form = 'Write system = "series", "parallel", or cut sets such as [["g1", "g2"], ["g3"]].'
    if "system" not in entries:
        require(len(names) == 1, f"say how the limit states combine. {form}", "limit_states")
        return (tuple(names),)
    with under("system"):
        require("limit_states" in entries, "a system needs a table [limit_states]. Add one.")
        raw = entries["system"]
        if isinstance(raw, str):
            series = keys.keyword(raw, ("series", "parallel"), "system") == "series"
            return tuple((name,) for name in names) if series else (tuple(names),)
        require(isinstance(raw, list | tuple) and len(raw) > 0, f"this is no system. {form}")
        cuts: dict[frozenset[str], tuple[str, ...]] = {}
        for position, cut in enumerate(raw):
            with under(position):
                require(isinstance(cut, list | tuple) and len(cut) > 0, f"this is no list. {form}")
                for name in map(keys.text, cut):
                    if name not in names:
                        raise InputError(f"unknown limit state '{name}'. {suggestion(name, names)}")
                cuts.setdefault(frozenset(cut), tuple(dict.fromkeys(cut)))
        return tuple(cuts.values())


def _read_target(
    entries: Mapping[str, Any], constants: Collection[str], used: Collection[str]
) -> tuple[str | None, float | None]:
    name = target = None
    if "target_beta" in entries:
        with under("target_beta"):
            target = keys.number(entries["target_beta"])
            require(abs(target) <= 30, "this is {}. Give an index such as 3.8.", value=target)
            message = 'name the constant that is to meet it, as in solve_for = "z".'
            require("solve_for" in entries or "lifetime" in entries, message)
    if "solve_for" in entries:
        with under("solve_for"):
            name = keys.text(entries["solve_for"])
            if name not in constants:
                offer = f"{suggestion(name, constants)} " if constants else ""
                raise InputError(
                    f"'{name}' is not a constant. {offer}Give it a first guess under [variables], "
                    f"such as {name} = 1."
                )
            require(name in used, f"nothing depends on '{name}'. Name another constant.")
            require(target is not None, "this needs a target. Add target_beta = 3.8, say.")
            require("lifetime" not in entries, "this cannot go with [lifetime]. Remove one.")
    return name, target


def _read_lifetime(raw: object, variables: Collection[str]) -> Lifetime:
    with under("lifetime"):
        entries = keys.known_keys(raw, _LIFETIME_KEYS)
        for key in _LIFETIME_KEYS:
            require(key in entries, f"'{key}' is missing. Give pulses, rate and years.")
        with under("pulses"):
            pulses = keys.text(entries["pulses"])
            if pulses not in variables:
                offer = suggestion(pulses, variables)
                raise InputError(f"'{pulses}' is not a random variable. {offer}")
        with under("rate"):
            rate = keys.number(entries["rate"])
            require(rate > 0, "the rate is {} events a year. Make it positive.", value=rate)
        with under("years"):
            given = entries["years"]
            many = isinstance(given, list | tuple | range | np.ndarray)
            years = tuple(map(keys.number, given if many else [given]))
            require(len(years) > 0 and min(years) > 0, "give positive years, such as [1, 10, 50].")
        return Lifetime(pulses, rate, years)
