"""The members of an exported model: their names, sections, lengths, steel and ends."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from calibrate.errors import InputError
from calibrate.files.members.export.contents import Contents
from calibrate.files.members.export.tables import ExportTable
from calibrate.files.members.typed_cells import steel_grade

_UNIQUE_NAME = ("Unique Name", "Frame")
_LABEL = ("Label", "Beam", "Column", "Brace")
_SECTION = ("Analysis Section", "AnalSect", "Section Property", "Analysis Sect")


@dataclass
class Frame:
    unique_name: str
    story: str
    label: str
    place: str
    design_type: str = ""
    section: str = ""
    material: str = ""
    length: float | None = None
    loose_ends: list[int] = field(default_factory=list)
    """0 for its first joint and −1 for its last, where that has no support and no other frame."""

    @property
    def name(self) -> str:
        return f"{self.story} {self.label}".strip() if self.label else self.unique_name


def names_in(table: ExportTable) -> Iterator[tuple[str, str, str]]:
    """Each row's unique name, story and label."""
    if not (table.has("Story") and table.has(*_LABEL)):
        table.require(*_UNIQUE_NAME)
    columns = table.texts(*_UNIQUE_NAME), table.texts("Story"), table.texts(*_LABEL)
    return zip(*columns, strict=True)


class Frames:
    """In the order of the section table."""

    def __init__(self, contents: Contents) -> None:
        self.all: list[Frame] = []
        self._by_unique_name: dict[str, Frame] = {}
        self._by_label: dict[tuple[str, str], list[Frame]] = {}
        for table in sorted(contents["sections"], key=lambda table: not table.has("Length")):
            self._read_sections(table)
        for table in contents["sections"] + contents["connectivity"]:
            self._read_lengths(table)
        if contents["restraints"]:  # Without them, every column's base would look loose.
            self._read_joints(contents)

    def find(self, names: tuple[str, str, str]) -> Frame | None:
        unique_name, story, label = names
        if unique_name in self._by_unique_name:
            return self._by_unique_name[unique_name]
        found = self._by_label.get((story, label), []) if label else []
        found = [frame for frame in found if not (unique_name and frame.unique_name)]
        if len(found) > 1:
            message = f"two frames are {story} {label}. Export the column Unique Name too."
            raise InputError(message, place=found[1].place)
        return found[0] if found else None

    def add(self, names: tuple[str, str, str], place: str) -> Frame:
        if not names[0] and not names[2]:
            raise InputError("this row names no frame. Export the table again.", place=place)
        frame = Frame(*names, place)
        self.all.append(frame)
        self._by_label.setdefault(names[1:], []).append(frame)
        if frame.unique_name:
            self._by_unique_name[frame.unique_name] = frame
        return frame

    def labels(self) -> list[str]:
        """Story and label, with the unique name where those are not enough."""
        counts = Counter(frame.name for frame in self.all)
        return [f.name + f" ({f.unique_name})" * (counts[f.name] > 1) for f in self.all]

    def _read_sections(self, table: ExportTable) -> None:
        table.require(*_SECTION)
        columns = (table.texts(*names) for names in (_SECTION, ["Design Type"], ["MatProp"]))
        rows = zip(names_in(table), *columns, strict=True)
        for row, (names, section, design_type, material) in enumerate(rows):
            frame = self.find(names) or self.add(names, table.place(row))
            if frame.section not in ("", section):
                message = f"{frame.name} has two sections, {frame.section} and {section}. Keep one."
                raise InputError(message, place=table.place(row))
            frame.section, frame.design_type = section, design_type or frame.design_type
            frame.material = frame.material if material in ("", "Default") else material

    def _read_lengths(self, table: ExportTable) -> None:
        if table.has("Length"):
            lengths = table.numbers("Length", "length").tolist()
            for row, (names, length) in enumerate(zip(names_in(table), lengths, strict=True)):
                if length <= 0:  # It would pass for a member that is braced all along.
                    message = "a frame's length must be above 0. Export the table again."
                    raise InputError(message, place=table.place(row, table.position("Length")))
                (self.find(names) or self.add(names, table.place(row))).length = length

    def _read_joints(self, contents: Contents) -> None:
        held = {
            name for table in contents["restraints"] for name in table.texts("Joint", "UniqueName")
        }
        ends = [
            (frame, end, joint)
            for table in contents["connectivity"]
            for end, side in ((0, "I"), (-1, "J"))
            for frame, joint in zip(
                map(self.find, names_in(table)),
                table.texts(f"Joint{side}", f"UniquePt{side}"),
                strict=True,
            )
        ]
        counts = Counter(joint for _, _, joint in ends)
        listed = {id(frame) for frame, _, _ in ends}
        # Unless every frame is listed, a joint may have others that are not seen.
        if all(id(frame) in listed for frame in self.all):
            for frame, end, joint in ends:
                if frame and joint and counts[joint] == 1 and joint not in held:
                    frame.loose_ends.append(end)


class Steels:
    """Fy and Fu by material, in ksi."""

    def __init__(self, contents: Contents) -> None:
        self._materials: dict[str, str] = {}
        for table in contents["materials"]:
            names = table.texts("Name", "SectionName")
            self._materials |= dict(zip(names, table.texts("Material"), strict=True))
        self._strengths: dict[str, tuple[float, float]] = {}
        for table in contents["steel"]:
            Fy, Fu = (table.numbers(name, "stress").tolist() for name in ("Fy", "Fu"))
            strengths = zip(Fy, Fu, strict=True)
            self._strengths |= dict(zip(table.texts("Material", "Name"), strengths, strict=True))

    def of(self, frame: Frame) -> tuple[tuple[float, float] | None, str]:
        """A frame's Fy and Fu, if the tables tell them, and what had to be assumed."""
        material = frame.material or self._materials.get(frame.section, "")
        if material in self._strengths:
            return self._strengths[material], ""
        if material:
            try:
                grade = steel_grade(material)
            except InputError:
                grade = None
            unknown = f"the export has no Fy for the material '{material}'."
            return grade, "" if grade else unknown
        if len(set(self._strengths.values())) > 1:
            weakest = min(self._strengths, key=self._strengths.__getitem__)
            doubt = f"the export does not name this steel, so its weakest, {weakest}, was taken."
            return self._strengths[weakest], doubt
        return next(iter(self._strengths.values()), None), ""
