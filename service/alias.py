"""A second name for this package, under which every module is the very same object."""

import sys
from dataclasses import dataclass
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

_PACKAGE = __name__.partition(".")[0]


def answer_to(name: str) -> None:
    """Replace the package of that name with this one. It calls this as it is imported."""
    # Any later finder would load each module a second time, with classes of its own.
    sys.meta_path.insert(0, _Alias(name))
    sys.modules[name] = sys.modules[_PACKAGE]


@dataclass(frozen=True)
class _Alias(MetaPathFinder, Loader):
    name: str

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        # `python -m` runs the code of __main__ without importing it, so it needs the real file.
        if not fullname.startswith(f"{self.name}.") or fullname.endswith(".__main__"):
            return None
        return ModuleSpec(fullname, self) if find_spec(self._real(fullname)) else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._real(module.__name__))

    def _real(self, fullname: str) -> str:
        return _PACKAGE + fullname.removeprefix(self.name)
