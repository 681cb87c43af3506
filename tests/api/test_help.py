"""`help()` is enough: every public name has its NumPy-style sections, and its example runs."""

import doctest
import inspect
import re

import pytest

import calibrate as cal

NAMES = [name for name in cal.__all__ if name != "__version__"]


def members(kind):
    """Its public attributes, but for those that it has from Python's own classes."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("calibrate")]
    names = {n for base in ours for n in (*vars(base), *getattr(base, "__annotations__", ()))}
    return {name: getattr(kind, name, None) for name in sorted(names) if not name.startswith("_")}


def documented():
    """Each public function, class and method once, by name."""
    found = {}
    for name in NAMES:
        thing = getattr(cal, name)
        methods = members(thing).values() if inspect.isclass(thing) else ()
        for each in (thing, *filter(inspect.isfunction, methods)):
            found[each.__qualname__] = each
    return found


def sections(text):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", text or "", flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def described(section):
    """The names in a section that have a description under them."""
    heads = re.findall(r"^(\S[^:\n]*?)(?: :.*)?\n +\S", section, flags=re.MULTILINE)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def gaps(thing):
    found = sections(inspect.getdoc(thing))
    needed, parameters = {"Examples"}, set()
    if inspect.isfunction(thing):
        needed |= {"Returns"} if "." in thing.__qualname__ else {"Returns", "Raises"}
    # Results are made by the functions alone, so their constructors are not promised.
    made_by_users = thing.__name__ in ("Study", "Problem") or "distributions" in thing.__module__
    if inspect.isclass(thing) and made_by_users:
        needed.add("Raises")
    if inspect.isfunction(thing) or made_by_users:
        parameters = set(inspect.signature(thing).parameters) - {"self"}
    missing = (needed - found.keys()) | (parameters ^ described(found.get("Parameters", "")))
    for name, member in members(thing).items() if inspect.isclass(thing) else ():
        has_own = inspect.isfunction(member) or hasattr(member, "fget") or hasattr(member, "func")
        if not (has_own and inspect.getdoc(member)):
            missing |= {name} - described(found.get("Attributes", ""))
    return missing


@pytest.mark.parametrize("thing", documented().values(), ids=documented())
def test_every_section_and_parameter_is_there(thing):
    assert gaps(thing) == set()


def test_a_gap_is_noticed():
    def area(width, depth):
        """A rectangle's.

        Parameters
        ----------
        width : float
            Across.
        depth : float
        """

    assert gaps(area) == {"depth", "Returns", "Examples"}


@pytest.mark.slow
@pytest.mark.parametrize("thing", documented().values(), ids=documented())
def test_the_example_runs(thing, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(thing), {"cal": cal}, thing.__qualname__, None, 0
    )
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted and not failed
