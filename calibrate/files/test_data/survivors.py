"""Signs that some rows did not fail: a column of states, equal times, a second column."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median

from calibrate.errors import Choice, InputError, Question, listing, suggestion
from calibrate.files.tables.grid import Cell, as_text
from calibrate.files.tables.row_pattern import amount
from calibrate.files.tables.tabular import DataTable
from calibrate.files.test_data import data_columns as columns
from calibrate.files.test_data import life_status
from calibrate.files.test_data.value_columns import value_columns
from calibrate.model.keys import folded

NONE = "none"
_MOST_STATES = 3
_MOST_STATES_WITH_RUN_OUTS = 12
_ALIKE = 10  # Two columns of ages have medians within this factor.


@dataclass(frozen=True)
class Survivors:
    """Which units had not failed, as --survived says it or as the table shows beyond doubt."""

    is_settled: bool = False
    marks: dict[int, set[str]] = field(default_factory=dict)
    """By column, the states of the survivors."""
    column: int | None = None
    """The column that holds their ages."""


def state_of(cell: Cell) -> str:
    """A cell without its case, spaces and hyphens; a cell of only dashes stays one."""
    text = as_text(cell)
    return folded(text) or text


def stated_survivors(table: DataTable, given: Sequence[str]) -> Survivors:
    """From `HEADING=STATE`, the `HEADING` of a column of ages, or `none`."""
    marks: dict[int, set[str]] = {}
    ages = None
    for entry in map(str, given):
        heading, is_state, word = entry.partition("=")
        if entry.casefold() == NONE and len(given) == 1:
            break
        column = columns.named_column(table, heading.strip())
        states = _states(table, column)
        if is_state and state_of(word.strip()) not in states:
            message = f"no row has '{word}' here. {suggestion(word, map(_spelt, states.values()))}"
            raise InputError(message, place=table.place(None, column))
        if is_state:
            marks.setdefault(column, set()).add(state_of(word.strip()))
        elif ages is None and set(table.amounts(column)) - {0, 1}:
            ages = column
        else:
            message = (
                f"give one column of ages, or name the state of the survivors: {heading}=STATE."
            )
            raise InputError(message, place="--survived")
    return Survivors(bool(given), marks, ages)


def evident_survivors(
    table: DataTable, ages: int | None, taken: Collection[int | None]
) -> Survivors:
    """Two columns headed as failures and survivors; or beside the `ages`, a state `run-out`."""
    numeric = value_columns(table, taken)
    headings = {life_status.heading_meaning(table.headings[at]): at for at in numeric}
    if len(numeric) == 2 and {"failed", "survived"} == headings.keys():
        has_ages = all(set(table.amounts(at)) - {0, 1} for at in numeric)
        # Beside a column such as 1, 2, 3, they may be the counts of a life table.
        others = set(range(len(table.headings))) - {*numeric, *taken}
        are_alone = not any(map(table.amounts, others))
        return Survivors(True, {}, headings["survived"]) if has_ages and are_alone else Survivors()
    if ages is None or life_status.has_status(table):
        return Survivors()
    for at in range(len(table.headings)):
        states = _states(table, at).keys() if at not in (ages, *taken) else {}.keys()
        survived = states & life_status.SURELY_SURVIVED
        # One more state must be the failure; any further one may be a spoilt test.
        if (
            len(survived) == 1
            and len(states) == 2
            and not life_status.means_survived(states - survived)
        ):
            return Survivors(True, {at: survived})
    return Survivors()


def _states(table: DataTable, column: int) -> dict[str, list[Cell]]:
    """The cells of each state."""
    found: dict[str, list[Cell]] = {}
    states = {cell: state_of(cell) for cell in {row[column] for row in table.rows}}
    for row in table.rows:
        found.setdefault(states[row[column]], []).append(row[column])
    return found


def _spelt(cells: Sequence[Cell]) -> str:
    return as_text(cells[0])


@dataclass(frozen=True)
class Sign:
    """Something in a column that was not read, which may mark the survivors."""

    column: int
    finding: str
    answers: Sequence[str]
    """The values of --survived that would read it so, the likeliest first."""
    is_strong: bool
    can_group: bool = False


def signs(table: DataTable, values: int, unread: Collection[int]) -> list[Sign]:
    """For the column of `values`; the strong signs first."""
    found = [sign for at in unread for sign in _of_states(table, values, at)]
    split = {sign.column for sign in found}
    numeric = value_columns(table, {*range(len(table.headings))} - {*unread})
    found += [sign for at in numeric for sign in _of_ages(table, values, at, at in split)]
    found += _of_equal_values(table, values)
    return sorted(found, key=lambda sign: not sign.is_strong)


def _of_states(table: DataTable, values: int, column: int) -> Iterator[Sign]:
    if len({row[column] for row in table.rows}) > 4 * _MOST_STATES_WITH_RUN_OUTS:
        return
    states, ages = _states(table, column), dict[str, list[float]]()
    if not 1 < len(states) <= min(_MOST_STATES_WITH_RUN_OUTS, len(table.rows) - 1):
        return
    state_by_cell = {cell: state for state, cells in states.items() for cell in set(cells)}
    for row in table.rows:
        if (age := amount(row[values])) is not None:
            ages.setdefault(state_by_cell[row[column]], []).append(age)
    longest = max((max(own) for own in ages.values()), default=0)
    shorter = [age for own in ages.values() for age in own if age < longest]
    is_varied = len(set(shorter)) > max(2, 0.6 * len(shorter))
    # Tests that were stopped share the longest time.
    stopped = [
        s for s, own in ages.items() if is_varied and own.count(longest) > max(1, len(own) / 2)
    ]
    likely = [*(states.keys() & life_status.SURELY_SURVIVED), *stopped]
    is_numeric = any(amount(cells[0]) not in (None, 0, 1, 2) for cells in states.values())
    if len(ages) > 1 and (len(states) <= _MOST_STATES or (likely and not is_numeric)):
        words = [_spelt(states[state]) for state in dict.fromkeys([*likely, *states])]
        quoted = listing((f"'{word}'" if word else "empty" for word in words), most=6)
        answers = [f"{columns.name_of(table, column)}={word}" for word in words]
        finding = f"this column splits the rows into {quoted}"
        yield Sign(column, finding, answers, bool(likely) and not is_numeric, "" not in states)


def _of_ages(table: DataTable, values: int, column: int, is_split: bool) -> Iterator[Sign]:
    own, others = table.amounts(values), table.amounts(column)
    if not own or set(others) <= {0, 1, 2} or table.units[column] not in ("", table.units[values]):
        return
    is_ragged = any((row[values] is None) != (row[column] is None) for row in table.rows)
    is_alike = 0 < median(own) / _ALIKE <= median(others) <= median(own) * _ALIKE
    if is_alike or (is_ragged and median(others) > median(own)):
        is_strong = is_ragged and (is_split or min(others) >= max(own))
        finding = "this column holds numbers like those that were read"
        yield Sign(column, finding, [columns.name_of(table, column)], is_strong)


def _of_equal_values(table: DataTable, values: int) -> Iterator[Sign]:
    counts = Counter(table.amounts(values))
    longest = max(counts, default=0)
    ties = counts.pop(longest, 0)
    is_round = len(re.sub(r"\D", "", f"{longest:g}".partition("e")[0]).strip("0")) <= 2
    are_distinct = len(counts) > 3 and len(counts) >= 0.8 * counts.total()
    surplus = 4 if not is_round else 2 if longest < 1e5 else 1  # Tests stop at round numbers.
    if are_distinct and ties >= max(counts.values()) + surplus:
        finding = f"{ties} rows share the greatest value, {as_text(longest)}"
        answer = f"{columns.name_of(table, values)}={as_text(longest)}"
        yield Sign(values, finding, [answer], is_strong=True)


def typed(option: str, value: str) -> str:
    """An option as it is typed in any shell."""
    return f"{option} {value}" if re.fullmatch(r"[\w.]+", value) else f'{option} "{value}"'


def survivors_question(table: DataTable, sign: Sign, *, are_lives: bool) -> Question:
    """`are_lives` says whether the values are known to be ages."""
    choices = [Choice(f"Had not failed: {answer}", "survived", answer) for answer in sign.answers]
    name = columns.name_of(table, sign.column)
    cure = f"If so, say which, as with {typed('--survived', sign.answers[0])}."
    if sign.can_group:
        choices.append(Choice(f"Fit each {name} by itself", "by", name))
        cure += f" If these are groups, add {typed('--by', name)}."
    if are_lives:
        choices.append(Choice("Every unit failed", "survived", NONE))
        cure += f" With --survived {NONE}, every unit counts as failed."
    else:
        choices.append(Choice("Every test reached failure", "kind", "tests"))
        cure += " With --kind tests, every row counts as a test that reached failure."
    message = f"{sign.finding}, and may show units that had not failed. {cure}"
    return Question(message, place=table.place(None, sign.column), choices=choices)
