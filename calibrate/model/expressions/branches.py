"""The branches of an expression with kinks, each of which may have its own design point."""

from functools import lru_cache

from calibrate.model.expressions.expression import COMPARISONS, Expression, apply, walk

_UNBOUNDED = ("+", "-", "*", "/", "^", "neg", "min", "max", "abs", "sqrt")


def branches(expression: Expression, most: int) -> list[Expression]:
    """The expression with one min, max, abs or where settled each way; none if it has none."""
    found: dict[Expression, list[Expression]] = {}
    for node in walk([expression]):
        arguments = node.arguments
        if node.operation in ("min", "max", "where"):
            variants = [v for argument in arguments[-2:] for v in found[argument] or [argument]]
        elif node.operation == "abs":
            variants = [s for v in found[arguments[0]] or [arguments[0]] for s in (v, -v)]
        else:
            variants = [
                apply(node.operation, *arguments[:at], variant, *arguments[at + 1 :])
                for at, argument in enumerate(arguments)
                for variant in found[argument]
            ]
        found[node] = list(dict.fromkeys(variants))[:most]
    return [variant for variant in found[expression] if variant.names]


def switch(node: Expression) -> Expression | None:
    """What passes through zero where this part changes its branch, if it has branches."""
    if node.operation not in (*COMPARISONS, "min", "max", "abs"):
        return None
    first, *rest = node.arguments
    return first - rest[0] if rest else first


def switches(expression: Expression, most: int) -> list[Expression]:
    """For each comparison, an expression that is 0 where it turns, and where g may so jump."""
    tests = (node for node in walk([expression]) if node.operation in COMPARISONS)
    return [test.arguments[0] - test.arguments[1] for test in tests][:most]


@lru_cache(maxsize=1024)
def divisors(g: Expression, random: frozenset[str]) -> list[Expression]:
    """What g is divided by and the random variables could make 0, as they can 1 − N/Ncr.

    Those inside a `where` or a bounded function are left out.
    """
    found = []
    for node in walk([g], lambda node: node.operation in _UNBOUNDED and bool(node.names & random)):
        if node.operation == "/":
            found.append(node.arguments[1])
        elif node.operation == "^" and node.arguments[1].value < 0:
            found.append(node.arguments[0] ** -node.arguments[1].value)
    return [
        divisor
        for divisor in dict.fromkeys(found)
        if any(n.operation in ("+", "-", "cos") and n.names & random for n in walk([divisor]))
    ]


def arguments_of_min(expression: Expression) -> list[Expression]:
    """Those of an outermost min; or else the expression itself."""
    pending, found = [expression], []
    while pending:
        if (node := pending.pop()).operation == "min":
            pending += reversed(node.arguments)
        elif node.names:
            found.append(node)
    return found
