"""Refuse a variable that may be read before it has a value: in C it would hold anything."""

import ast
from collections.abc import Sequence

from .refusal import Refusal

Bound = frozenset[str] | None  # the names that are sure to have a value; None where nothing arrives


def names_bound(node: ast.AST) -> set[str]:
    """Return the names that are assigned to, outside comprehensions."""
    match node:
        case ast.Name(name, ast.Store()) | ast.alias(name, None) | ast.alias(_, str(name)):
            return {name}
        case ast.ListComp() | ast.GeneratorExp():
            return set()
    own = {node.name} if isinstance(node, ast.ExceptHandler) and node.name else set()
    return own.union(*map(names_bound, ast.iter_child_nodes(node)))


def _meet(*ways: Bound) -> Bound:
    open_ways = [way for way in ways if way is not None]
    return frozenset.intersection(*open_ways) if open_ways else None


class Flow:
    def __init__(self, names: set[str], entered: set[ast.stmt]) -> None:
        self.names, self.entered = names, entered  # the loops that are sure to take a turn
        self.breaks: list[Bound] = []
        self.continues: list[Bound] = []
        self.handled: set[str] = set()

    def block(self, statements: Sequence[ast.stmt], bound: Bound) -> Bound:
        """Return what is bound after the statements."""
        for node in statements:
            bound = None if bound is None else self._statement(node, bound)
        return bound

    def _statement(self, node: ast.stmt, bound: frozenset[str]) -> Bound:
        match node:
            case ast.If(test, body, other):
                self._read(test, bound)
                return _meet(self.block(body, bound), self.block(other, bound))
            case ast.While() | ast.For():
                return self._loop(node, bound - _caught(node))
            case ast.Try(body, handlers, other, final):
                ways = [self.block(other, self.block(body, bound))]
                bound -= _caught(node)
                for handler in handlers:
                    own = {handler.name} if handler.name else set()
                    self.handled |= own
                    after = self.block(handler.body, bound | own)
                    ways.append(None if after is None else after - own)
                last, way = self.block(final, bound), _meet(*ways)
                return None if last is None or way is None else last | way
            case ast.AnnAssign(value=None):
                return bound
            case ast.AugAssign(ast.Name(name)):
                self._read(ast.copy_location(ast.Name(name, ast.Load()), node), bound)
            case ast.Assign(targets, value):
                self._read(value, bound)
                for target in targets:
                    bound = self._after(target, bound)
                return bound
            case ast.Break():
                self.breaks.append(bound - self.handled)
            case ast.Continue():
                self.continues.append(bound - self.handled)
        self._read(node, bound)
        leaves = isinstance(node, ast.Return | ast.Raise | ast.Break | ast.Continue)
        return None if leaves else bound | names_bound(node)

    def _loop(self, node: ast.While | ast.For, bound: frozenset[str]) -> Bound:
        head = node.iter if isinstance(node, ast.For) else node.test
        self._read(head, bound)
        inside = self._after(node.target, bound) if isinstance(node, ast.For) else bound
        body = Flow(self.names, self.entered)
        turned = _meet(body.block(node.body, inside), *body.continues)
        ended = turned if node in self.entered else bound
        endless = isinstance(node, ast.While) and ast.unparse(head) == "True"
        return _meet(None if endless else self.block(node.orelse, ended), *body.breaks)

    def _after(self, target: ast.expr, bound: frozenset[str]) -> frozenset[str]:
        if not isinstance(target, ast.Tuple):
            self._read(target, bound)
            return bound | names_bound(target)
        for part in target.elts:
            bound = self._after(part, bound)
        return bound

    def _read(self, node: ast.AST, bound: frozenset[str]) -> None:
        match node:
            case ast.Name(name, ast.Load()) if name in self.names and name not in bound:
                advice = "give it one before the branch or the loop"
                raise Refusal(f"{name} may have no value here", advice, node.lineno)
            case ast.ListComp(element, clauses) | ast.GeneratorExp(element, clauses):
                for clause in clauses:
                    self._read(clause.iter, bound)
                    bound = self._after(clause.target, bound)
                    for test in clause.ifs:
                        self._read(test, bound)
                self._read(element, bound)
            case _:
                for child in ast.iter_child_nodes(node):
                    self._read(child, bound)


def _caught(node: ast.stmt) -> set[str]:
    """Python forgets these names at the end of their handlers."""
    return {h.name for h in ast.walk(node) if isinstance(h, ast.ExceptHandler) and h.name}
