"""The one way in which kinalg compiles a function: with numba, cached on disk."""

import gc
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher

_PACKAGE = __name__.partition(".")[0] + "."
_IMPORTS_A_CONSTANT = re.compile(r"^from ([\w.]+) import (?:\(\s*)?[A-Z][A-Z_\d]+\b", re.MULTILINE)


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile an entry point that Python calls. It releases the GIL and is cached on disk.

    Division by zero gives inf or NaN, as in NumPy. ``options`` go to `numba.njit`.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    compiled = _njit(function, nogil=True, **options)
    if isinstance(compiled, Dispatcher):
        _cache_on_disk(compiled)
    return compiled


def subkernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile a function that only other kernels call.

    It gets no Python wrapper and no cache file, which saves much of the time to compile it.
    Its ``py_func`` runs in Python.
    """
    if function is None:
        return lambda function: subkernel(function, **options)
    return _njit(function, no_cpython_wrapper=True, **options)


@contextmanager
def compiling_aside(needed: Any, warm_up: Callable[[], object]) -> Iterator[None]:
    """While the block runs, let a second core compile a kernel that is not yet on disk.

    ``warm_up`` is a module's function that calls the kernel ``needed``. If its process fails,
    the kernel is compiled when it is called, as always.
    """
    index = getattr(getattr(needed, "_cache", None), "_cache_file", None)
    # Where Python is embedded, the executable may be another program.
    can_help = (os.cpu_count() or 1) > 1 and "python" in os.path.basename(sys.executable or "")
    if index is None or index._load_index() or not can_help:
        yield
        return
    code = f"from {warm_up.__module__} import {warm_up.__name__} as run; run()"
    quiet = subprocess.DEVNULL
    # -P keeps the working directory, which may hold anything, off the path.
    with subprocess.Popen([sys.executable, "-P", "-c", code], stdout=quiet, stderr=quiet) as helper:
        try:
            yield
        except BaseException:
            helper.kill()
            raise


def _njit(function: Callable[..., Any], **options: Any) -> Any:
    # Fused multiply-add is the only liberty taken by default: NaN and inf keep their meaning.
    defaults = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
    return numba.njit(function, **(defaults | options))


def _cache_on_disk(compiled: Any) -> None:
    try:
        compiled.enable_caching()
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return
    # numba watches only the function's own file, and would keep old callees and constants.
    compiled._cache._cache_file._source_stamp = _source_stamp(compiled.py_func.__module__)


@cache
def _source_stamp(module_name: str) -> frozenset[tuple[str, float, int]]:
    """Age and size of a module, and of those from which it imports constants or kernels."""
    module = sys.modules[module_name]
    with open(module.__file__ or "", encoding="utf-8") as file:
        imported = [name for name in _IMPORTS_A_CONSTANT.findall(file.read()) if name != "typing"]
    stamp = set()
    for name in (module_name, *imported):
        if path := getattr(sys.modules.get(name), "__file__", None):
            stamp.add((name, os.stat(path).st_mtime, os.stat(path).st_size))
    for value in list(vars(module).values()):
        if isinstance(value, Dispatcher) and value.py_func.__module__ != module_name:
            stamp |= _source_stamp(value.py_func.__module__)
    return frozenset(stamp)


class _CompileNotice(event.Listener):
    """Says once that a wait is the compiler's, and will not come again."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and _is_ours(started):
            self.said = True
            print("kinalg: compiling a solver for this machine, once only ...", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


class _CollectorPause(event.Listener):
    """Holds the garbage collector while kinalg compiles, which it would only slow down."""

    depth = 0
    was_enabled = False

    def on_start(self, started: Any) -> None:
        if _is_ours(started):
            self.depth += 1
            if self.depth == 1:
                self.was_enabled = gc.isenabled()
                gc.disable()

    def on_end(self, ended: Any) -> None:
        if _is_ours(ended):
            self.depth -= 1
            if self.depth == 0 and self.was_enabled:
                gc.enable()


def _is_ours(compilation: Any) -> bool:
    return bool(compilation.data["dispatcher"].py_func.__module__.startswith(_PACKAGE))


event.register("numba:compile", _CompileNotice())
event.register("numba:compile", _CollectorPause())
