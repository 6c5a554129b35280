"""What a loop can run through. Each becomes a `while` on a counter, which can outlast a yield."""

import ast
from dataclasses import dataclass, field

from .access import item, length
from .code import Code, Lines, literal
from .kinds import FLOAT, INT, OBJECT, ROW, Kind
from .refusal import Refusal
from .scope import Scope

Item = Code | list["Item"]  # a list stands for a tuple that need not be made
PULLER = Kind("Puller")


@dataclass
class Loop:
    """The parts of one loop. `turn` counts from zero."""

    scope: Scope
    lasting: bool
    before: Lines = field(default_factory=list)
    conditions: Lines = field(default_factory=list)
    sizes: list[Code] = field(default_factory=list)  # that the conditions hold the counter below

    def __post_init__(self) -> None:
        self.turn = self.scope.temporary(INT, self.lasting)

    def head(self) -> Lines:
        return [*self.before, f"{self.turn} = 0", f"while {' and '.join(self.conditions)}:"]

    def step(self) -> str:
        return f"{self.turn} += 1"

    def held(self, code: Code) -> Code:
        if code.value is not None:
            return code
        variable = self.scope.temporary(code.kind, self.lasting)
        self.before.append(f"{variable} = {code}")
        return variable

    def below(self, size: Code) -> None:
        self.conditions.append(f"{self.turn} < {size}")
        self.sizes.append(size)

    def is_entered(self) -> bool:
        """Return whether it is known to take a turn."""
        known = [size for size in self.sizes if size.value is not None and size.value.real > 0]
        return len(known) == len(self.conditions)

    def over(self, node: ast.expr) -> Item:
        """Add a source, and return what it gives at each turn."""
        scope = self.scope
        match node:
            case ast.Call(ast.Name(name), nodes, keywords) if scope.is_builtin(name):
                found = self._builtin(name, nodes, {k.arg: k.value for k in keywords})
                if found:
                    return found
            case ast.Call(ast.Attribute(owner, "items" | "keys" | "values" as view), [], []):
                source = scope.present(scope.code(owner))
                if source.kind.name == "dict":
                    key, value = source.kind.parts
                    kinds = {"items": Kind("tuple", (key, value)), "keys": key, "values": value}
                    return self._pulled(f"{source}.{view}()", kinds[view])
        return self.over_value(scope.code(node))

    def over_value(self, source: Code) -> Item:
        scope = self.scope
        source = scope.present(source)
        if _is_indexed(source.kind):
            source = self.held(source)
            self.below(length(scope, source))  # read at each turn, since the list may change
            return self._entry(source, self.turn.text)
        if source.kind.name == "tuple":
            self.below(literal(len(source.kind.parts)))
            return item(scope, self.held(source), self.turn)
        if source.kind.name == "dict":
            return self._pulled(source.text, source.kind.parts[0])
        if source.kind.name == "Steps":
            raise Refusal("a loop over a generator", "use `yield from`, or `advance`")
        return self._pulled(scope.convert(source, OBJECT).text, OBJECT)

    def _entry(self, source: Code, index: str) -> Code:
        if source.kind == ROW:
            return Code(f"{source}.data[{index}]", FLOAT)
        return self.scope.unboxed(Code(f"list_item({source}, {index})"), source.kind.parts[0])

    def _pulled(self, text: str, kind: Kind) -> Code:
        puller = self.held(Code(f"puller_of({text})", PULLER))
        self.conditions.append(f"{puller}.pull()")
        return self.scope.unboxed(Code(f"{puller}.item"), kind)

    def _builtin(
        self, name: str, nodes: list[ast.expr], keywords: dict[str | None, ast.expr]
    ) -> Item | None:
        if name not in ("range", "enumerate", "zip", "reversed"):
            return None
        if any(isinstance(node, ast.Starred) for node in nodes):
            return None
        match name, nodes + list(keywords.values()), list(keywords):
            case "range", [_, *_] as bounds, [] if len(bounds) <= 3:
                return self._range(bounds, backwards=False)
            case "enumerate", [source, *start], [] | ["start"] if len(start) <= 1 and nodes:
                items = self.over(source)
                first = self.held(self.scope.value(start[0], INT)) if start else None
                return [Code(f"({first} + {self.turn})", INT) if first else self.turn, items]
            case "zip", [_, *_] as sources, []:
                return [self.over(source) for source in sources]
            case "reversed", [ast.Call(ast.Name("range"), bounds, [])], []:
                if self.scope.is_builtin("range") and 1 <= len(bounds) <= 3:
                    return self._range(bounds, backwards=True)
            case "reversed", [source], []:
                return self._reversed(self.scope.present(self.scope.code(source)))
        raise Refusal(f"these arguments of {name}", "give it sequences, and enumerate a start")

    def _range(self, nodes: list[ast.expr], backwards: bool) -> Code:
        bounds = [self.held(self.scope.value(node, INT)) for node in nodes]
        if len(bounds) == 1 and not backwards:
            self.below(bounds[0])
            return self.turn
        start, stop, step = [*[literal(0)] * (len(bounds) == 1), *bounds, literal(1)][:3]
        plain = step.value == 1
        size = f"(<{INT}>{stop} - {start})" if plain else f"range_size({start}, {stop}, {step})"
        known = [int(x.real) for x in (start.value, stop.value, step.value) if x is not None]
        is_known = len(known) == 3 and step.value
        count = literal(len(range(*known))) if is_known else self.held(Code(size, INT))
        self.below(count)
        turn = f"({count} - 1 - {self.turn})" if backwards else self.turn.text
        return Code(f"({start} + {turn}{'' if plain else f' * {step}'})", INT)

    def _reversed(self, source: Code) -> Item:
        scope = self.scope
        if source.kind.name == "tuple":
            size = len(source.kind.parts)
            self.below(literal(size))
            return item(scope, self.held(source), Code(f"({size - 1} - {self.turn})", INT))
        if not _is_indexed(source.kind):
            return self._pulled(f"reversed({scope.convert(source, OBJECT)})", OBJECT)
        source = self.held(source)
        index = f"({self.held(length(scope, source))} - 1 - {self.turn})"
        self.conditions.append(f"0 <= {index} < {length(scope, source)}")
        return self._entry(source, index)


def _is_indexed(kind: Kind) -> bool:
    """A list of Any is left to Python's iterator, since its items may run code that changes it."""
    return kind.name in ("Row", "list") and kind.parts[0] != OBJECT
