"""Text to an expression. The text is parsed, never executed."""

import math
import re
from functools import lru_cache
from typing import NamedTuple, NoReturn

from calibrate.errors import InputError, suggestion
from calibrate.limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from calibrate.model.expressions.expression import (
    COMPARISONS,
    FUNCTIONS,
    Expression,
    apply,
    constant,
    extreme,
    symbol,
)

_NAME = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?(?:\s*%)?)"
    rf"|(?P<name>{_NAME})|(?P<sign>\*\*|[<>=!]=|\S))"
)
_SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_CURES = {
    ",": "Write decimals with a point; commas only part the arguments of a function.",
    ";": "Part the arguments of a function with commas.",
    "=": "Compare with ==, <= or >=, and leave out any '=' in front.",
    ")": "Remove it, or add the '(' that it closes.",
    "²": "Write a square as ^2.",
    "³": "Write a cube as ^3.",
}
_FROM_EXCEL = {
    "ln": "Did you mean 'log'?",
    "if": "Write where(test, a, b).",
    "power": "Write a power as a^b.",
    "sum": "Write a sum as a + b.",
    "pi": "Write pi, without brackets.",
}


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def is_name(text: str) -> bool:
    """Whether an expression could refer to something of this name."""
    return re.fullmatch(_NAME, text) is not None and text != "pi"


@lru_cache(maxsize=4096)
def parse(text: str) -> Expression:
    """The expression that a text spells, or an InputError that points at the offending piece."""
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(
            f"this expression has {len(text):,} characters, and the limit is "
            f"{MAX_EXPRESSION_LENGTH:,}. Split it into named expressions."
        )
    return _Parser(text).whole()


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_Token("end", "", len(text))]
        for match in reversed(list(_TOKEN.finditer(text.rstrip()))):
            kind = match.lastgroup or ""
            written = match[kind]
            self.tokens.append(_Token(kind, _SPELLINGS.get(written, written), match.start(kind)))
        self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[-1]

    def whole(self) -> Expression:
        expression = self.comparison()
        if self.next.kind != "end":
            self.unexpected("Put an operator such as * or + between two terms.")
        return expression

    def comparison(self) -> Expression:
        left, chain = self.sum(), None
        while self.next.text in COMPARISONS:
            operation, right = self.tokens.pop().text, self.sum()
            link = apply(operation, left, right)
            left, chain = right, link if chain is None else chain * link
        return left if chain is None else chain

    def sum(self) -> Expression:
        left = self.product()
        while self.next.text in ("+", "-"):
            left = apply(self.tokens.pop().text, left, self.product())
        return left

    def product(self) -> Expression:
        left = self.power()
        while self.next.text in ("*", "/"):
            left = apply(self.tokens.pop().text, left, self.power())
        return left

    def power(self) -> Expression:
        self.depth += 1
        if self.depth > MAX_EXPRESSION_DEPTH:
            cure = "Split it into named expressions."
            self.fail(f"nesting deeper than the limit of {MAX_EXPRESSION_DEPTH}", cure)
        if self.next.text in ("+", "-"):
            result = -self.power() if self.tokens.pop().text == "-" else self.power()
        else:
            result = self.atom()
            if self.next.text == "^":
                self.tokens.pop()
                result = result ** self.power()
        self.depth -= 1
        return result

    def atom(self) -> Expression:
        token = self.next
        if token.kind == "number":
            digits = token.text.replace("−", "-")
            value = float(digits.removesuffix("%")) / (100 if digits.endswith("%") else 1)
            if math.isinf(value):
                self.fail("a number too large to hold", "Use other units.")
            self.tokens.pop()
            return constant(value)
        if token.kind == "name":
            if self.tokens[-2].text == "(":
                return self.call()
            self.tokens.pop()
            return constant(math.pi) if token.text == "pi" else symbol(token.text)
        if token.text != "(":
            self.unexpected("A number, a name or '(' belongs here.")
        self.tokens.pop()
        inner = self.comparison()
        self.close()
        return inner

    def call(self) -> Expression:
        token = self.next
        function = token.text.lower()
        if function not in FUNCTIONS:
            offer = f"{suggestion(function, FUNCTIONS)} To multiply, write '*'."
            self.fail(f"unknown function '{token.text}'", _FROM_EXCEL.get(function, offer))
        del self.tokens[-2:]
        arguments = [self.comparison()]
        while self.next.text == ",":
            self.tokens.pop()
            arguments.append(self.comparison())
        self.close()
        if function in ("min", "max"):
            return extreme(function, arguments)
        wanted, form = (3, "test, a, b") if function == "where" else (1, "x")
        if len(arguments) != wanted:
            self.tokens.append(token)
            self.fail(f"{function} with {len(arguments)} arguments", f"Write {function}({form}).")
        return apply(function, *arguments)

    def close(self) -> None:
        if self.next.text != ")":
            self.unexpected("Add the missing ')', or an operator between two terms.")
        self.tokens.pop()

    def unexpected(self, cure: str) -> NoReturn:
        found = "end" if self.next.kind == "end" else f"'{self.next.text[:30]}'"
        self.fail(f"unexpected {found}", _CURES.get(self.next.text, cure))

    def fail(self, problem: str, cure: str) -> NoReturn:
        at = self.next.position
        start, stop = max(at - 40, 0), at + 40
        excerpt = "..." * (start > 0) + self.text[start:stop] + "..." * (stop < len(self.text))
        raise InputError(f'{problem} at character {at + 1} of "{excerpt}". {cure}')
