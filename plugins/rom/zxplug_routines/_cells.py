"""Replacing a hook when the notebook cell that added it is run again.

A cell is top-level code whose namespace outlives it. A new hook takes the place of one from an earlier run in
that namespace if both came from the same cell. Some notebooks say which cell is running. Otherwise a cell
counts as the same if it hooks the same place with the same statement, or with a function of the same name.
Hooks from a single run never replace each other, so a script or a loop keeps all that it adds.
"""

import inspect
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

import zxplug


class _Origin(NamedTuple):
    cell_id: str | None
    place: object
    statement: object
    function_name: str | None

    def is_same_cell(self, earlier: "_Origin") -> bool:
        if self.cell_id is not None and self.cell_id == earlier.cell_id:
            return True
        redefined = self.function_name is not None and self.function_name == earlier.function_name
        repeated = self.statement == earlier.statement and None in (self.cell_id, earlier.cell_id)
        return self.place == earlier.place and (redefined or repeated)


class CellHooks:
    """The hooks that top-level code has added to one machine."""

    def __init__(self) -> None:
        # By the namespace's id and the run. The namespace is kept too, so that its id is not reused.
        self._runs: dict[tuple[int, object], tuple[object, dict[zxplug.Handle, _Origin]]] = {}

    def add(self, handle: zxplug.Handle, place: object, handler: object) -> None:
        """Note a new hook, and remove those that it replaces."""
        frame = _cell_frame(handler)
        if frame is None:
            return
        namespace = frame.f_globals
        # IPython runs each statement of a cell in a frame of its own, but adds to `In` once for the cell.
        run = id(namespace), len(inputs) if isinstance(inputs := namespace.get("In"), list) else frame
        is_top_level = isinstance(handler, FunctionType) and handler.__qualname__.isidentifier()
        name = f"{handler.__module__}.{handler.__name__}" if is_top_level else None  # type: ignore[attr-defined]
        origin = _Origin(_cell_id(namespace), place, _without_line_numbers(frame.f_code), name)
        for earlier_run, (_, hooks) in list(self._runs.items()):
            if earlier_run[0] == run[0] and earlier_run != run:
                for earlier in [each for each in hooks if origin.is_same_cell(hooks[each])]:
                    earlier.remove()
        self._runs.setdefault(run, (namespace, {}))[1][handle] = origin

    def forget(self, handle: zxplug.Handle) -> None:
        for run, (_, hooks) in list(self._runs.items()):
            if hooks.pop(handle, None) and not hooks:
                del self._runs[run]


def _cell_frame(handler: object) -> FrameType | None:
    """The top-level code that is adding this hook. None for a file, or for a library's own hook."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
    caller = frame
    while frame is not None and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    if frame is None or caller is None or frame.f_globals.get("__file__") == frame.f_code.co_filename:
        return None
    is_cells_own = (
        caller.f_globals is frame.f_globals or getattr(handler, "__globals__", None) is frame.f_globals
    )
    return frame if is_cells_own else None


def _cell_id(namespace: dict[str, Any]) -> str | None:
    """JupyterLab and VS Code send the kernel an id with each cell. It survives editing."""
    try:
        return str(namespace["get_ipython"]().get_parent()["metadata"]["cellId"])
    except (KeyError, AttributeError, TypeError):
        return None


def _without_line_numbers(code: CodeType) -> object:
    constants = [
        _without_line_numbers(each) if isinstance(each, CodeType) else each for each in code.co_consts
    ]
    return code.co_code, code.co_names, constants
