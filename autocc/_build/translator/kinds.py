"""The types of compiled code, and which of them may stand for which."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Kind:
    """A type. `parts` are what a container holds, or what is passed and then returned."""

    name: str
    parts: tuple["Kind", ...] = ()
    optional: bool = False
    lineage: tuple[str, ...] = ()  # of a compiled class: its name, then those of its bases
    takes_instances: bool = field(default=False, compare=False)  # as an annotation of Any does

    @property
    def is_number(self) -> bool:
        return self in NUMBERS

    @property
    def is_struct(self) -> bool:
        return self.name == "tuple" and all(part.is_number for part in self.parts)

    @property
    def is_reference(self) -> bool:
        return not (self.is_number or self.is_struct or self == VOID)

    @property
    def is_plain(self) -> bool:
        """Return whether Python sees the same object here as it would if interpreted."""
        own = self.lineage or self.name in ("Row", "Steps", "type", "void")
        return not own and all(part.is_plain for part in self.parts)

    @property
    def holds_row(self) -> bool:
        inner = self.parts if self.name in CONTAINERS else ()
        return self.name == "Row" or any(part.holds_row for part in inner)

    @property
    def present(self) -> "Kind":
        return replace(self, optional=False) if self.optional else self

    @property
    def or_none(self) -> "Kind":
        if self in (NONE, OBJECT):
            return self
        return replace(self, optional=True) if self.is_reference else OBJECT

    def fits(self, other: "Kind") -> bool:
        """Return whether a value can be used as the other kind just as it is."""
        if self == NONE:
            return other.optional or other in (NONE, OBJECT)
        if self.optional and not other.optional:
            return False
        if self.lineage:
            return other.name in self.lineage
        if (self.name, len(self.parts)) != (other.name, len(other.parts)):
            return False
        if self.name == "tuple":
            return self.is_struct == other.is_struct and all(
                map(Kind.fits, self.parts, other.parts)
            )
        return self.parts == other.parts or other == ANY_STEPS

    def __str__(self) -> str:
        """Return the type in Cython."""
        if self.is_struct:
            return f"({', '.join(map(str, self.parts))})"
        return "object" if self.name in ("Callable", "None", "type") else self.name

    def describe(self) -> str:
        """Return the type in Python."""
        name = IN_PYTHON.get(self.name, self.name.partition("__")[2] or self.name)
        inner = ", ".join(part.describe() for part in self.parts if self.name != "Row")
        return name + f"[{inner}]" * bool(inner) + " | None" * self.optional


NUMBERS = BOOL, INT, FLOAT, COMPLEX = tuple(
    map(Kind, ("bint", "Py_ssize_t", "double", "double complex"))
)
OBJECT, ANY = Kind("object"), Kind("object", takes_instances=True)
ROW, NONE, TYPE = Kind("Row", (FLOAT,)), Kind("None"), Kind("type")
VOID = Kind("void")  # of a call that returns nothing
ANY_STEPS = Kind("Steps", (VOID,))  # what `advance` takes
CONTAINERS = ("list", "dict", "tuple")
SCALARS = {"bool": BOOL, "int": INT, "float": FLOAT, "complex": COMPLEX}
IN_PYTHON = {kind.name: name for name, kind in SCALARS.items()}
IN_PYTHON |= {"object": "Any", "Steps": "Asks", "void": "None"}


def list_of(kind: Kind) -> Kind:
    return ROW if kind == FLOAT else Kind("list", (OBJECT if kind == NONE else kind,))


def common(kinds: Iterable[Kind]) -> Kind:
    """Return the narrowest kind that each of these converts to."""
    every = list(kinds)
    real = [kind.present for kind in every if kind != NONE]
    if not real:
        return NONE if every else OBJECT
    first = real[0]
    if all(kind.is_number for kind in real):
        found = max(real, key=NUMBERS.index)
    elif all((kind.name, len(kind.parts)) == ("tuple", len(first.parts)) for kind in real):
        found = Kind("tuple", tuple(map(common, zip(*(kind.parts for kind in real)))))
    else:
        bases = [Kind(name, lineage=first.lineage[k:]) for k, name in enumerate(first.lineage)]
        found = next((b for b in bases or real if all(kind.fits(b) for kind in real)), OBJECT)
    return found.or_none if any(kind == NONE or kind.optional for kind in every) else found
