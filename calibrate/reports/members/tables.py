"""The tables of checked members: one row a member, a check, or a variable."""

from collections.abc import Sequence
from typing import Any

from calibrate.errors import listing
from calibrate.reports.document import Table
from calibrate.reports.members import verdicts
from calibrate.reports.members.calculation import REACTIONS
from calibrate.reports.members.checked import Checked, Entry, figure_format
from calibrate.steel.columns import EARTHQUAKE, LOADS
from calibrate.steel.outcome import CheckOutcome, check_name

_POINT_HEADINGS = ("Variable", "Statistic", "Nominal", "X*", "Unit", "α", "γ", "X*/nominal")
_SIGN = "α is positive for a load that harms; EN 1990 uses the opposite sign. γ = X*/μ."
_FLOOR = "A check with no design point has so slight a load that its β is only a lower bound."
_SERVICE = (
    "Deflection's β is against passing the limit even once in 50 years, so it is low. It is judged "
    "only where target_beta_sls is given."
)
_SHARED = (
    "In interaction the strengths move as one and share the first one's α, and a load's X* is a "
    "multiple of all its nominal effects."
)


def shortfalls_first(entries: Sequence[Entry]) -> list[Entry]:
    """Refused rows, then those that miss the code, then the target, each with the worst on top."""

    def rank(entry: Entry) -> tuple[int, float]:
        outcome = entry.outcome
        if entry.error:
            return 0, 0
        if not outcome.meets_code:
            return 1, -outcome.highest_ratio.ratio if outcome.highest_ratio else -float("inf")
        short = [c.beta - (c.target or 0) for c in outcome.checks.values() if not c.meets_target]
        return (2, min(short)) if short else (3, 0)

    return sorted(entries, key=rank)


def _word(meets: bool, entry: Entry, gaps: bool) -> str:
    return "refused" if entry.error else "MISSES" if not meets else "meets*" if gaps else "meets"


def summary_table(checked: Checked, entries: Sequence[Entry]) -> Table:
    rows = []
    for entry in entries:
        outcome = entry.outcome
        highest, lowest = outcome.highest_ratio, outcome.lowest_beta
        gaps = bool(outcome.target_gaps) or outcome.has_load(EARTHQUAKE)
        short = (c for c in outcome.checks.values() if not c.meets_target)
        shown = lowest if lowest is None or not lowest.meets_target else next(short, lowest)
        extra, searched = entry.extra_weight, not entry.error
        row: dict[str, Any] = {
            "Member": entry.label,
            "Shape": checked.shape(outcome.shape) if searched else None,
            "Code": _word(outcome.meets_code, entry, bool(outcome.code_gaps)),
            "Ratio": highest and highest.ratio,
            "Ratio in": highest and check_name(highest.name),
            checked.station_heading: highest and checked.station(highest.station),
            "Case": highest and highest.case,
            "Target": _word(outcome.meets_target, entry, gaps),
            "β": shown and shown.beta,
            "Target β": shown and shown.target,
            "β in": shown and check_name(shown.name),
            "Lightest for code": checked.shape(outcome.lightest_for_code) if searched else None,
            "Lightest for target": checked.shape(outcome.lightest_for_target) if searched else None,
            f"Extra {checked.unit('weight')}": extra and checked.value(extra, "weight"),
            "Extra steel": entry.extra_share,
            "No. in list": entry.number,
        }
        rows.append(row | {f"{h} (list)" if h in row else h: v for h, v in entry.carried.items()})
    formats = {"Ratio": ".3f", "β": ".2f", "Target β": ".2f", "Extra steel": ".0%"}
    formats[checked.station_heading] = ".2f"
    formats[f"Extra {checked.unit('weight')}"] = ".1f"
    notes = ["Extra steel: the lightest shape for the target over the lightest for the code."]
    if chosen := [entry.label for entry in entries if entry.is_chosen]:
        notes.append(f"No shape was named for {listing(chosen)}: the lightest was chosen.")
    if any(row["Target"] == "meets*" or row["Code"] == "meets*" for row in rows):
        notes.append(f"* As far as checked. Left out: {', '.join(_gaps(entries))}.")
    if any((low := entry.outcome.lowest_beta) and low.reliability.is_floor for entry in entries):
        notes.append("Under a very slight load, the β shown is only a lower bound.")
    if any(row["Lightest for target"] == "none" for row in rows):
        notes.append("none: no W-shape within the limits will do.")
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns = {heading: [row.get(heading) for row in rows] for heading in headings}
    _drop_unused_places(checked, entries, columns)
    return Table("Members", columns, formats, notes, colour_against={"β": columns["Target β"]})


def _gaps(entries: Sequence[Entry]) -> list[str]:
    """What the stars stand for."""
    gaps: list[str] = []
    for outcome in (entry.outcome for entry in entries):
        gaps += outcome.code_gaps * (outcome.meets_code or outcome.meets_target)
        if outcome.meets_target:
            gaps += (f"β in {gap}" for gap in outcome.target_gaps if gap not in outcome.code_gaps)
            gaps += ["β under earthquake"] * outcome.has_load(EARTHQUAKE)
    return list(dict.fromkeys(gaps))


def _drop_unused_places(
    checked: Checked, entries: Sequence[Entry], columns: dict[str, Any]
) -> None:
    """Most lists have neither stations nor cases, and a uniform span's worst place is plain."""
    members = [member for entry in entries if (member := entry.outcome.member)]
    if not any("station" in member.given or member.point_at for member in members):
        del columns[checked.station_heading]
    if not any(columns["Case"]):
        del columns["Case"]


def narrowed(table: Table, *headings: str) -> Table:
    """Some of a table's columns, for a terminal that is 80 wide."""
    columns = {h: table.columns[h] for h in headings if h in table.columns}
    return Table(table.title, columns, table.formats, table.notes)


def remark_tables(checked: Checked, entries: Sequence[Entry]) -> list[Table]:
    judged, left_out = [], []
    for entry in entries:
        outcome = entry.outcome
        if entry.error:
            judged.append((entry.label, f"Refused. {entry.error}", ""))
            continue
        code = verdicts.code_verdict(checked, outcome)
        judged.append((entry.label, code, verdicts.target_verdict(checked, outcome)))
        notes = [*(f"Warning: {warning}" for warning in outcome.warnings), *outcome.notes]
        left_out.append((entry.label, "; ".join(outcome.not_checked), " ".join(notes)))
    return [
        Table.from_rows("Verdicts", ("Member", "Code", "Target"), judged),
        Table.from_rows("Not checked", ("Member", "Not checked", "Notes"), left_out),
    ]


def checks_table(checked: Checked, entries: Sequence[Entry], *, full: bool) -> Table:
    headings = ["Member", "Check", "Limit state", "Direction", "Combination"]
    headings += [checked.station_heading, "Case", "Demand", "Design strength", "Unit", "Ratio"]
    headings += ["β", "Target β", "β direction", "Leading load"]
    rows = [
        (
            entry.label,
            check_name(check.name),
            check.limit_state,
            check.direction,
            check.combination,
            checked.station(check.station),
            check.case,
            checked.value(check.demand, check.kind),
            checked.value(check.design_strength, check.kind),
            checked.unit(check.kind),
            check.ratio,
            check.beta,
            "none" if check.target is None else check.target,
            check.reliability.direction,
            check.reliability.leading,
        )
        for entry in entries
        for check in entry.outcome.checks.values()
    ]
    columns = dict(Table.from_rows("", headings, rows).columns)
    for heading in () if full else ("Member", "Direction", "β direction", "Leading load"):
        del columns[heading]
    _drop_unused_places(checked, entries, columns)
    formats = {"Ratio": ".3f", "β": ".2f", "Target β": ".2f", checked.station_heading: ".2f"}
    checks = [check for entry in entries for check in entry.outcome.checks.values()]
    notes = [_FLOOR] * any(check.reliability.is_floor for check in checks)
    notes += [_SERVICE] * any(check.name.endswith("deflection") for check in checks)
    notes += [verdicts.NO_EARTHQUAKE] * any(e.outcome.has_load(EARTHQUAKE) for e in entries)
    return Table("Checks", columns, formats | _figures(columns, "Demand", "Design strength"), notes)


def reactions_table(checked: Checked, entries: Sequence[Entry]) -> Table:
    rows = []
    for entry in entries:
        if span := entry.outcome.span:
            factored = span.factored_reactions()
            for end, by_load in span.reactions().items():
                words, kind = REACTIONS[end]
                values = (checked.value(value, kind) for value in (*by_load, *factored[end]))
                rows.append((entry.label, words, checked.unit(kind), *values))
    numbers = (*LOADS, "Factored, highest", "Factored, lowest")
    note = "Upward is positive. Each load's reaction is unfactored, and D holds any own weight."
    headings, formats = ("Member", "Reaction", "Unit", *numbers), dict.fromkeys(numbers, ",.2f")
    return Table.from_rows("Reactions", headings, rows, formats=formats, notes=[note])


def design_point_table(checked: Checked, entries: Sequence[Entry], *, full: bool) -> Table:
    """`full` names the member in each row."""
    rows = [
        (entry.label, _situation(check), *row)
        for entry in entries
        for check in entry.outcome.checks.values()
        for row in _design_values(checked, check)
    ]
    columns = dict(Table.from_rows("", ("Member", "Check", *_POINT_HEADINGS), rows).columns)
    if not full:
        del columns["Member"]
    notes = [_SIGN, *[_SHARED] * any("interaction" in e.outcome.checks for e in entries)]
    return Table("Design points", columns, _point_formats(columns), notes)


def design_points_by_check(checked: Checked, entry: Entry) -> list[Table]:
    """A narrow table for each check."""
    tables: list[Table] = []
    for check in entry.outcome.checks.values():
        if rows := _design_values(checked, check):
            columns = dict(Table.from_rows("", _POINT_HEADINGS, rows).columns)
            meanings = zip(columns["Variable"], columns.pop("Statistic"), strict=True)
            columns["Variable"] = [f"{name}: {meaning}" for name, meaning in meanings]
            place = checked.place(check.reliability.station, check.reliability.case)
            place *= len(entry.outcome.sections) > 1 or bool(check.reliability.case)
            title = f"Design point in {_situation(check)}{place}: β = {check.beta:.2f}"
            notes = [_SHARED] * (check.name == "interaction") + [_SIGN] * (not tables)
            tables.append(Table(title, columns, _point_formats(columns), notes))
    return tables


def _situation(check: CheckOutcome) -> str:
    side = check.reliability.direction if check.name in ("flexure", "interaction") else ""
    return check_name(check.name) + f", {side}" * bool(side)


def _design_values(checked: Checked, check: CheckOutcome) -> list[tuple[Any, ...]]:
    return [
        (
            value.name,
            checked.basis.statistics[value.statistic].meaning,
            checked.value(value.nominal, value.kind),
            checked.value(value.value, value.kind),
            checked.unit(value.kind),
            value.alpha,
            value.gamma,
            value.gamma_nominal,
        )
        for value in check.reliability.design_values
    ]


def _point_formats(columns: dict[str, Any]) -> dict[str, Any]:
    return dict.fromkeys(("α", "γ", "X*/nominal"), ".3f") | _figures(columns, "Nominal", "X*")


def _figures(columns: dict[str, Any], *headings: str) -> dict[str, Any]:
    return {heading: list(map(figure_format, columns[heading])) for heading in headings}
