"""Each page of the manual is followed as a reader would, in a folder with the examples."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return FENCE.findall(page.read_text(encoding="utf-8"))


def commands(block):
    lines = [line for line in block.splitlines() if line.startswith("calibrate ")]
    for line in lines:
        status = re.search(r"# exits (\d)", line)
        yield shlex.split(line, comments=True)[1:], int(status[1]) if status else 0


def runs_something(page):
    return any(kind == "python" or [*commands(text)] for kind, _, text in blocks(page))


def figures(text):
    return set(re.findall(r"\d+\.\d+(?:e[-+]\d+)?", text))


def as_test(page):
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem == "committee"))


@pytest.mark.parametrize("page", [*map(as_test, filter(runs_something, PAGES))])
def test_commands_and_snippets_run_and_print_what_the_page_shows(page, command, capsys):
    shutil.copytree(ROOT / "examples", "examples", copy_function=shutil.copyfile)
    names, printed = {"__name__": "snippet"}, None
    for kind, title, text in blocks(page):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, page.name, "exec"), names)
            printed = (printed or "") + capsys.readouterr().out
        elif kind == "console":
            for words, status in commands(text):
                outcome = command(*words)
                assert outcome.status == status, (words, outcome.err)
                printed = (printed or "") + outcome.out + outcome.err
        elif kind == "text" and printed is not None:
            assert not figures(text) - figures(printed), text


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
