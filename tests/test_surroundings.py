"""The command on Windows, and on a machine with too little memory."""

from pathlib import Path

from calibrate.cli.windows_arguments import expanded


def test_brackets_in_a_name_are_no_pattern(command):
    for name in ("beams2.csv", "beams[2].csv", "a.toml", "b.toml"):
        Path(name).touch()
    words = ["beams[2].csv", "beams[2].*", "*.toml", "z*R"]
    assert expanded(words) == ["beams[2].csv", "beams[2].csv", "a.toml", "b.toml", "z*R"]


def test_too_little_memory_is_named(command, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr("calibrate.calibration.run.run", exhausted)
    outcome = command("run", "piles")
    assert (outcome.status, "too little memory" in outcome.err) == (1, True)
