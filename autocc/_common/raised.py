"""An exception of f's own, and the notes that tell its caller where it came from."""

from typing import Any, NamedTuple, NoReturn


class Raised(NamedTuple):
    """It was taken for a missing sample, until such samples filled a stretch that matters."""

    error: BaseException
    x: float
    at_probe: bool

    def throw(self, place: str | None = None) -> NoReturn:
        """Raise it again. `place` restates x in the caller's terms."""
        place = place or f"x = {self.x!r}"
        add_note(self.error, f"The integrand raised this at {place}.")
        if self.at_probe:
            note_probe(self.error, place)
        raise self.error


def note_probe(error: BaseException, place: str) -> None:
    if not isinstance(error, RecursionError):  # which would gather a note at every level
        add_note(
            error,
            f"The integrand was being probed at {place}, next to an end or far out. "
            "probe=False keeps the samples away from such places.",
        )


def add_note(error: Any, note: str) -> None:
    notes = getattr(error, "__notes__", [])  # as `add_note` does, from Python 3.11
    if isinstance(notes, list) and note not in notes:
        vars(error)["__notes__"] = [*notes, note]  # a frozen class would refuse an attribute
