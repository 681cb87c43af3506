"""The public names, commands, flags and JSON keys are those of promises.json, and are documented.

Add to that file when something becomes public. Each release keeps a copy among its saved files,
which it must still contain.
"""

import ast
import inspect
import json
import re
from pathlib import Path

import pytest
import typer

import calibrate as cal
from calibrate.cli.app import app

ROOT = Path(__file__).parents[2]
PROMISES = json.loads(Path(__file__).with_name("promises.json").read_text(encoding="utf-8"))
RELEASED = sorted(Path(__file__).with_name("saved").glob("*/promises.json"))
EFFECT = re.compile(r"--(M|My|V|P|w|q|point)_(D|L|Lr|S|W)|--(M|My|V|P)_E")
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))


def parameters(function):
    """As a caller meets them: `name`, `name=default`, `*name` and so on."""
    given = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in given if p.name != "self"]
    return str(inspect.Signature(plain))


def surface(thing):
    if not inspect.isclass(thing):
        return parameters(thing) if callable(thing) else "value"
    if issubclass(thing, Exception):
        return [base.__name__ for base in thing.__bases__]
    names = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
    members = {n: getattr(thing, n, None) for n in sorted(names) if not n.startswith("_")}
    found = {n: parameters(m) if inspect.isfunction(m) else "value" for n, m in members.items()}
    # Results are made by the functions alone, so their constructors are not promised.
    made_by_users = thing.__name__ in ("Study", "Problem") or "distributions" in thing.__module__
    return found | ({"__init__": parameters(thing)} if made_by_users else {})


def flags():
    """Hidden options exist to be refused by name, but for the effects of the known loads."""
    found = {}
    for name, each in typer.main.get_command(app).commands.items():
        shown = [p for p in each.params if not p.hidden or EFFECT.fullmatch(p.opts[0])]
        found[name] = sorted(o for p in shown for o in (*p.opts, *p.secondary_opts) if o[0] == "-")
    return found


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {p for k, v in value.items() for p in (path + k, *key_paths(v, f"{path}{k}."))}
    return (
        {p for item in value for p in key_paths(item, path)} if isinstance(value, list) else set()
    )


def printed_keys(command, line):
    words = [ROOT / word if word.startswith("examples/") else word for word in line.split()]
    return sorted(key_paths(command(*words, "--json").json))


def test_python_names():
    assert {name: surface(getattr(cal, name)) for name in cal.__all__} == PROMISES["python"]
    assert sorted(dir(cal)) == sorted(cal.__all__)


def arguments(signature):
    """The positional ones in order, the keyword-only ones by name, and the starred ones."""
    given = ast.parse(f"def f{signature}: ...").body[0].args
    positional = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(positional) - len(given.defaults)) + given.defaults

    def listed(names, values):
        return [(a.arg, d and ast.unparse(d)) for a, d in zip(names, values, strict=True)]

    starred = {kind for kind in ("vararg", "kwarg") if getattr(given, kind)}
    return listed(positional, defaults), dict(listed(given.kwonlyargs, given.kw_defaults)), starred


def still_holds(old, new):
    if isinstance(old, dict):
        return all(key in new and still_holds(part, new[key]) for key, part in old.items())
    if isinstance(old, list):
        return set(old) <= set(new)
    if not old.startswith("("):
        return set(old.split()) <= set(new.split())
    (before, named, starred), (after, now_named, now_starred) = arguments(old), arguments(new)
    added = [*after[len(before) :], *(now_named.items() - named.items())]
    kept = after[: len(before)] == before and named.items() <= now_named.items()
    return kept and starred <= now_starred and all(default for _, default in added)


@pytest.mark.parametrize(
    ("new", "holds"),
    [
        ("(a, b=1, e=2, *, d=0, c=None)", True),
        ("(a, e=2, b=1, *, c=None)", False),
        ("(a, b=2, *, c=None)", False),
        ("(a, b=1, *, c=None, d)", False),
        ("(a, b=1)", False),
    ],
)
def test_what_counts_as_keeping_a_signature(new, holds):
    assert still_holds("(a, b=1, *, c=None)", new) == holds


@pytest.mark.parametrize("file", RELEASED, ids=lambda file: file.parent.name)
def test_all_that_a_release_promised_is_still_listed(file):
    for kind, promised in json.loads(file.read_text(encoding="utf-8")).items():
        listed = PROMISES[kind]
        assert [n for n, old in promised.items() if not still_holds({n: old}, listed)] == []


def test_commands_and_flags():
    assert flags() == PROMISES["commands"]


@pytest.mark.parametrize("line", PROMISES["json"])
def test_json_keys(command, line):
    assert " ".join(printed_keys(command, line)).split() == PROMISES["json"][line].split()


def test_the_manual_names_them_all():
    members = (m for found in PROMISES["python"].values() if isinstance(found, dict) for m in found)
    options = (flag for each in PROMISES["commands"].values() for flag in each)
    words = {*PROMISES["python"], *members, *PROMISES["commands"], *options} - {*dir(dict)}
    # A member list's effects and loads are documented as a pattern, and its columns as options.
    words = {w for w in words if not EFFECT.fullmatch(w)}
    assert {w for w in words if not re.search(rf"\b{w.lstrip('-')}\b", MANUAL)} == set()
