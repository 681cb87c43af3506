"""The entries under [variables]: constants, named expressions and random variables."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from calibrate.errors import InputError, KeyPath, suggestion, under
from calibrate.limits import MAX_EXPANDED_SIZE
from calibrate.model.expressions.expression import Expression, substitute
from calibrate.model.expressions.parser import is_name
from calibrate.model.variables import RandomVariable, read_quantity, read_variable

Definition = Expression | RandomVariable


def check_name(name: str) -> None:
    if not is_name(name):
        raise InputError(
            f"'{name}' cannot be used in an expression. Start a name with a letter, go on with "
            "letters, digits and '_', and leave 'pi' to the number."
        )


def read_definition(name: str, raw: object) -> Definition:
    """One entry. Paths in errors start at its name."""
    with under(name):
        check_name(name)
        return read_variable(raw) if isinstance(raw, Mapping) else read_quantity(raw)


class Scope:
    """Definitions with every named expression written out.

    What remains in an expression are random variables and the `free` names, whose values are
    given later. Errors carry the path of the entry at fault, by default ("variables", name).
    """

    def __init__(
        self,
        definitions: Mapping[str, Definition],
        free: Collection[str] = (),
        paths: Mapping[str, KeyPath] | None = None,
    ) -> None:
        self._known = dict.fromkeys([*definitions, *free])
        self._paths = paths or {}
        self.expressions: dict[str, Expression] = {}
        variables: dict[str, RandomVariable] = {}
        uses = {name: sorted(d.names & definitions.keys()) for name, d in definitions.items()}
        for name in self._in_order(uses):
            with under(*self.path(name)):
                definition = definitions[name]
                if isinstance(definition, Expression):
                    self.expressions[name] = self.expand(definition)
                else:
                    variables[name] = self._expand_variable(definition)
        self.variables = {name: variables[name] for name in definitions if name in variables}

    def path(self, name: str) -> KeyPath:
        return self._paths.get(name, ("variables", name))

    def expand(self, expression: Expression) -> Expression:
        for name in sorted(expression.names - self._known.keys()):
            offer = suggestion(name, filter(is_name, self._known))
            raise InputError(f"unknown name '{name}'. {offer} Or define it among the variables.")
        expanded = substitute(expression, self.expressions)
        if expanded.size > MAX_EXPANDED_SIZE:
            raise InputError(
                f"with its named expressions written out this has {expanded.size:,} terms, and "
                f"the limit is {MAX_EXPANDED_SIZE:,}. Simplify it."
            )
        return expanded

    def _expand_variable(self, variable: RandomVariable) -> RandomVariable:
        parameters = {}
        for key, value in variable.parameters.items():
            with under(key):
                parameters[key] = self.expand(value)
        with under("companion"):
            companion = variable.companion and self._expand_variable(variable.companion)
        return replace(variable, parameters=parameters, companion=companion)

    def _in_order(self, uses: Mapping[str, Collection[str]]) -> list[str]:
        try:
            return list(TopologicalSorter(uses).static_order())
        except CycleError as error:
            circle = error.args[1][::-1]
            raise InputError(
                f"circular definition: {' -> '.join(circle)}. Define one of these without the "
                "others.",
                path=self.path(circle[0]),
            ) from None
