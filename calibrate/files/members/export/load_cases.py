"""Which kind of load each case of an export is. What the tables do not settle is asked."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from calibrate.errors import Choice, InputError, Question, listing, suggestion
from calibrate.files.members.column import letters
from calibrate.files.members.export.contents import Contents
from calibrate.files.members.forces import GRAVITY, LATERAL, Case
from calibrate.steel.columns import EARTHQUAKE, LOADS

NONE, BY_CHOICE = "none", "left out with --load"
LOAD_NAMES = {**LOADS, EARTHQUAKE: "earthquake"}
_PATTERN_TYPES = {
    "D": ("dead", "superdead", "superimposeddead"),
    "L": ("live", "reduciblelive", "reducelive"),
    "Lr": ("rooflive",),
    "S": ("snow",),
    "W": ("wind",),
    "E": ("seismic", "quake"),
}
_LOAD_OF_TYPE = {word: load for load, words in _PATTERN_TYPES.items() for word in words}
_LINEAR = ("linstatic", "linearstatic")
_NO_LOADS = {"comb": "combinations", "modal$|eigen|ritz|buckling": "modes"}
_DEFAULT_NAMES = {r"(?i)(comb|[du]+(stl|con|cmp)[a-z]?)\d+": "Combination", "(?i)modal": "Modal"}
_PATTERN_TABLE = "Load Pattern Definitions"


class Output(NamedTuple):
    """What a row of forces belongs to, as the table writes it."""

    case: str
    case_type: str
    step_type: str
    step: str


@dataclass
class Sorting:
    cases: dict[Output, Case] = field(default_factory=dict)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """By reason, the names of the other cases."""
    unread: list[str] = field(default_factory=list)
    """The cases that are not linear static, and the patterns whose forces were not exported."""
    warnings: list[str] = field(default_factory=list)

    def leave(self, name: str, reason: str) -> None:
        names = self.left_out.setdefault(reason, [])
        names += [name] * (name not in names)


def load_named(word: str) -> str:
    """D for `D` or `dead`, and so on; or `none`."""
    names = {letters(w): load for load, name in LOAD_NAMES.items() for w in (load, name)}
    if (load := (names | _LOAD_OF_TYPE | {NONE: NONE}).get(letters(word))) is None:
        raise InputError(f"'{word}' is no kind of load. Give {', '.join(LOAD_NAMES)} or {NONE}.")
    return load


class CaseSorter:
    def __init__(self, contents: Contents, answers: Mapping[str, str]) -> None:
        self._contents, self._answers = contents, answers
        self._patterns: dict[str, tuple[str, str]] = {}  # By lower-case name: its name and type.
        self._self_weight: dict[str, bool] = {}
        for table in contents["patterns"]:
            table.require("Type", "DesignType")
            names, types = table.texts("Name", "LoadPat"), table.texts("Type", "DesignType")
            weights = table.texts("Self Weight Multiplier", "SelfWtMult")
            for name, kind, weight in zip(names, types, weights, strict=True):
                self._patterns[name.casefold()] = name, kind
                self._self_weight[name.casefold()] = not re.fullmatch(r"0[.,]?0*", weight)
        self._parts: dict[str, list[tuple[str, float]]] = {}  # By case: patterns and scales.
        for table in contents["static cases"]:
            table = table.only(map(bool, table.texts("Load Name")))
            scales = table.numbers("Scale Factor" if table.has("Scale Factor") else "Load SF")
            case = ""
            rows = zip(table.texts("Name", "Case"), table.texts("Load Name"), scales, strict=True)
            for name, pattern, scale in rows:
                case = name.casefold() or case
                self._parts.setdefault(case, []).append((pattern, float(scale)))
        self._types = dict.fromkeys(self._parts, "LinStatic")
        for table in contents["case types"]:
            names = [name.casefold() for name in table.texts("Name", "Case")]
            self._types |= dict(zip(names, table.texts("Type"), strict=True))
        for table in contents["combinations"]:
            self._types |= {n.casefold(): "Combination" for n in table.texts("Name", "ComboName")}

    def sort(self, outputs: Sequence[Output], acting: Collection[Output]) -> Sorting:
        """`acting` are the outputs that have any force."""
        found, doubts = Sorting(), {}
        plain = {output: self._with_step_apart(output) for output in outputs}
        answered = self._answered(list(dict.fromkeys(own.case for own in plain.values())))
        linear = {own.case.casefold() for own in plain.values() if self._is_linear(own)}
        read = {name.casefold() for case in linear for name, _ in self._parts_of(case)}
        for output, own in plain.items():
            name, kind = own.case, letters(self._type(own))
            reason = next(
                (reason for word, reason in _NO_LOADS.items() if re.search(word, kind)), ""
            )
            load = answered.get(name, "")
            if load == NONE or (reason and name.casefold() not in map(str.casefold, self._answers)):
                found.leave(name, reason or BY_CHOICE)
            elif not load and output not in acting:
                found.leave(name, "no forces")
            elif not load and not self._is_linear(own):
                patterns = {pattern.casefold() for pattern, _ in self._parts_of(name)}
                if patterns & (self._patterns.keys() - read):
                    doubts[name] = f"is {self._type(own)}, and no linear static case has its load"
                found.leave(name, "not linear static")
                found.unread += [name] * (name not in found.unread)
            elif not load and (doubt := self._doubt(name)):
                doubts[name] = doubt
            else:
                found.cases[output] = _case(own, load or self._load_of(self._parts_of(name)[0][0]))
        names = {plain[output].case: case.load for output, case in found.cases.items()}
        doubts |= self._counted_twice(names, answered)
        if doubts:
            raise self._question(doubts)
        self._check_steps(found, plain)
        found.warnings += self._omissions(found, names, {own.case for own in plain.values()})
        return found

    def _answered(self, cases: Sequence[str]) -> dict[str, str]:
        found: dict[str, str] = {}
        exact_last = sorted(self._answers.items(), key=lambda answer: "*" not in answer[0])
        for written, word in exact_last:
            wanted = written.casefold().replace("[", "[[]")
            matches = [case for case in cases if fnmatchcase(case.casefold(), wanted)]
            try:
                if not matches:
                    hint = suggestion(written, cases)
                    raise InputError(f"the export has no case '{written}'. {hint}")
                found |= dict.fromkeys(matches, load_named(word))
            except InputError as error:
                raise InputError(error.message, place="--load") from None
        return found

    def _with_step_apart(self, output: Output) -> Output:
        """ETABS 17 writes a step after the case's name: `Wind 2`, `Envelope Max`."""
        known = self._patterns.keys() | self._types.keys()
        match = re.fullmatch(r"(.+) (?:(Max|Min)|(\d+))", output.case)
        if output.case_type or not match or output.case.casefold() in known:
            return output
        is_step = match[2] or match[1].casefold() in (*known, "modal")
        return Output(match[1], "", match[2] or "", match[3] or "") if is_step else output

    def _type(self, output: Output) -> str:
        name = output.case.casefold()
        if stated := output.case_type or self._types.get(name):
            return stated
        is_no_pattern = self._patterns and name not in self._patterns
        defaults = (kind for pattern, kind in _DEFAULT_NAMES.items() if re.fullmatch(pattern, name))
        return next(defaults, "") if is_no_pattern else ""

    def _is_linear(self, output: Output) -> bool:
        return letters(self._type(output)) in (*_LINEAR, "")

    def _parts_of(self, case: str) -> list[tuple[str, float]]:
        return self._parts.get(case.casefold(), [(case, 1.0)])

    def _load_of(self, pattern: str) -> str:
        return _LOAD_OF_TYPE.get(letters(self._patterns.get(pattern.casefold(), ("", ""))[1]), "")

    def _doubt(self, case: str) -> str:
        """Why a linear static case cannot be taken for one kind of load; '' if it can."""
        parts = self._parts_of(case)
        for pattern, _ in parts:
            if pattern.casefold() not in self._patterns:
                return "is not among the load patterns" if self._patterns else "is of unknown kind"
            if not self._load_of(pattern):
                return f"holds a pattern of the type '{self._patterns[pattern.casefold()][1]}'"
        loads = {self._load_of(pattern) for pattern, _ in parts}
        if len(loads) > 1:
            return f"mixes kinds of load ({listing(pattern for pattern, _ in parts)})"
        for pattern, scale in parts:
            if (abs(scale) if loads <= {*LATERAL} else scale) != 1:
                return f"takes '{pattern}' {scale:g} times, and loads must be unfactored"
        return ""

    def _counted_twice(self, loads: Mapping[str, str], answered: Collection[str]) -> dict[str, str]:
        holders: dict[str, list[str]] = {}
        for case in (case for case, load in loads.items() if load in GRAVITY):
            for pattern, _ in self._parts_of(case):
                holders.setdefault(pattern.casefold(), []).append(case)
        return {
            cases[-1]: f"holds a pattern that '{cases[0]}' holds too, and the two would be added"
            for cases in holders.values()
            if len(cases) > 1 and not any(case in answered for case in cases)
        }

    def _question(self, doubts: Mapping[str, str]) -> Question:
        (name, doubt), *others = doubts.items()
        message = (
            f"the case '{name}' {doubt}. Say which load it is, as with --load \"{name}=L\" "
            f'({", ".join(LOAD_NAMES)}), or leave it out with --load "{name}={NONE}".'
        )
        if others:
            message += f" The same goes for {listing((repr(n) for n, _ in others), most=20)}."
        if not self._patterns:
            advice = self._contents.how_to_export(_PATTERN_TABLE)
            message += f" The table '{_PATTERN_TABLE}' is missing, and would settle it. {advice}"
        choices = [Choice(f"{text} load", "load", f"{name}={k}") for k, text in LOAD_NAMES.items()]
        choices.append(Choice("no load: leave it out", "load", f"{name}={NONE}"))
        return Question(message, place=self._contents.place, choices=choices)

    def _check_steps(self, found: Sorting, plain: Mapping[Output, Output]) -> None:
        """Gravity cases are added, so the steps of one would be counted as several loads."""
        seen: dict[str, Output] = {}
        for output, case in found.cases.items():
            name = plain[output].case
            if case.load in GRAVITY and seen.setdefault(name, output) != output:
                raise InputError(
                    f"the case '{name}' has several steps or extremes, and as "
                    f"{LOAD_NAMES[case.load]} load it must have one set of forces. Export its last "
                    f'step alone, or leave it out with --load "{name}={NONE}".',
                    place=self._contents.place,
                )
        if not found.cases:
            raise InputError(
                "the forces are those of no linear static load case. β needs each load apart, not "
                "combinations: select the load cases for output, and export again.",
                place=self._contents.place,
            )

    def _omissions(self, found: Sorting, loads: Mapping[str, str], seen: set[str]) -> list[str]:
        """Warn of each load that the model has, or should have, and the check has not."""
        exported = {pattern.casefold() for case in seen for pattern, _ in self._parts_of(case)}
        read = {pattern.casefold() for case in loads for pattern, _ in self._parts_of(case)}
        absent = [name for key, (name, _) in self._patterns.items() if key not in exported]
        warnings = []
        if absent := [name for name in absent if not name.startswith("~")]:
            found.unread += absent
            warnings.append(
                f"the export has no forces for the load patterns {listing(absent, most=20)}, so "
                "they are not checked. Select their cases for output, and export again."
            )
        if others := found.left_out.get("not linear static"):
            warnings.append(
                f"the cases {listing(others, most=20)} are not linear static, and are not checked. "
                f'To take one as it is, say which load it is: --load "{others[0]}=E".'
            )
        if read <= self._self_weight.keys() and not any(map(self._self_weight.get, read)):
            warnings.append("no load pattern has a self weight multiplier, and none is added here.")
        return warnings


def _case(output: Output, load: str) -> Case:
    is_envelope = letters(output.step_type) in ("max", "min") or "resp" in letters(output.case_type)
    is_step = output.step and load in LATERAL and not is_envelope
    name = f"{output.case} step {output.step}" if is_step else output.case
    return Case(name, load, is_envelope and load in LATERAL)
