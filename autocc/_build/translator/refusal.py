"""How the translator says no: with the file, the line and a way to rewrite it."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Refusal(Exception):
    """One construct that is outside the subset."""

    def __init__(self, what: str, advice: str, line: int | None = None) -> None:
        super().__init__(f"{what}: {advice}")
        self.line = line


class Untyped(Refusal):
    """A name without a type. That goes unreported after a refusal, which may be its cause."""


class Refusals:
    """Those of a whole program, so that one run shows them all."""

    def __init__(self) -> None:
        self.found: dict[tuple[Path, int], Refusal] = {}

    @contextmanager
    def noted(self, path: Path, node: ast.stmt) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            if not (isinstance(refusal, Untyped) and self.found):
                self.found.setdefault((path, refusal.line or node.lineno), refusal)

    def raise_any(self) -> None:
        lines = [f"{path}:{line}: {self.found[path, line]}" for path, line in sorted(self.found)]
        if lines:
            raise SyntaxError("\n".join(["outside what can be compiled:", *lines]))
