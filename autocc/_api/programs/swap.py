"""Put other functions in the place of scipy's five, wherever a module has a name for them."""

import sys
from collections.abc import Collection, Iterator, Mapping
from typing import Any

NAMES = ("quad", "dblquad", "tplquad", "nquad", "quad_vec")

Namespace = dict[str, Any]


def scipy_functions() -> dict[str, Any]:
    import scipy.integrate

    return {name: getattr(scipy.integrate, name) for name in NAMES}


class Swap:
    """Modules are searched for the functions themselves, so a name bound with ``as`` is found."""

    def __init__(self, replacements: Mapping[str, Any], spared: Collection[str] = ()) -> None:
        self._pairs = [(old, replacements[name]) for name, old in scipy_functions().items()]
        self._spared = spared
        self._others: dict[int, Namespace] = {}  # that may not be among the modules later

    def apply(self, also: Namespace | None = None) -> None:
        if also is not None:
            self._others[id(also)] = also
        self._rebind({id(old): new for old, new in self._pairs})
        # scipy's own tests look up which array libraries a function supports.
        table = getattr(sys.modules.get("scipy._lib._array_api"), "xp_capabilities_table", {})
        table.update({new: table[old] for old, new in self._pairs if old in table})

    def undo(self) -> None:
        self._rebind({id(new): old for old, new in self._pairs})

    def _rebind(self, changes: dict[int, Any]) -> None:
        for namespace in [*self._others.values(), *self._modules()]:
            # Copies, since other threads may be importing; and no value is hashed or compared.
            for name, value in namespace.copy().items():
                if id(value) in changes:
                    namespace[name] = changes[id(value)]
                    self._others[id(namespace)] = namespace

    def _modules(self) -> Iterator[Namespace]:
        for name, module in sys.modules.copy().items():
            if name in self._spared or str(name).partition(".")[0] == "autocc":
                continue
            try:  # `vars` would make a lazy module load
                namespace = object.__getattribute__(module, "__dict__")
            except AttributeError:
                continue
            if isinstance(namespace, dict):
                yield namespace
