"""Hash a source by everything that it can reach, so that a cache notices any change to it."""

import copyreg
import dis
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from .._types import Array
from .libraries import library_of

DIGEST_BYTES = 16
_PLAIN = (type(None), bool, int, float, complex, str, type(Ellipsis), type(NotImplemented))
_IMMUTABLE_TYPE = 1 << 8
_REFLECTION = {"eval", "exec", "globals", "__import__", "import_module"}
_BOOKKEEPING = {
    *("__annotations__", "__builtins__", "__cached__", "__dataclass_fields__", "__dict__"),
    *("__dataclass_params__", "__doc__", "__file__", "__firstlineno__", "__loader__"),
    *("__orig_bases__", "__slotnames__", "__spec__", "__warningregistry__", "__weakref__"),
    "_abc_impl",
}


def digest_problems(problems: Iterable[Any]) -> Array:
    """``(points, DIGEST_BYTES)`` bytes: a hash of the terms of each problem."""
    digests = []
    for terms in problems:
        digest = hashlib.sha256()
        for term in () if isinstance(terms, Exception) else terms:
            dense = isinstance(term, np.ndarray)
            for part in [term] if dense else [term.data, term.indices, term.indptr]:
                digest.update(np.ascontiguousarray(part).data)
        digests.append(digest.digest()[:DIGEST_BYTES])
    return np.frombuffer(b"".join(digests), np.uint8).reshape(-1, DIGEST_BYTES)


def fingerprint(*things: Any) -> tuple[str, bool]:
    """A hash that is the same in every process, and whether it could see all of the things.

    Functions count by their code, defaults, closure and the globals that they name; objects by
    what pickling would keep, and their classes; installed libraries by name and version. Where a
    function is written, and its comments, do not count.
    """
    walk = _Walk()
    try:
        walk.add(things)
    except RecursionError:
        walk.whole = False
    return walk.digest.hexdigest()[:32], walk.whole


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self.whole = True
        self._seen: dict[int, tuple[int, Any]] = {}  # holds each object, so that no id is reused

    def add(self, thing: Any) -> None:
        kind = type(thing)
        if kind in _PLAIN:
            self._write(f"{kind.__name__} {hex(thing) if kind is int else repr(thing)}".encode())
        elif kind in (bytes, bytearray):
            self._write(b"bytes " + thing)
        elif kind is tuple:
            self._write(b"tuple %d" % len(thing))
            for part in thing:
                self.add(part)
        elif id(thing) in self._seen:
            self._write(b"seen %d" % self._seen[id(thing)][0])
        else:
            self._seen[id(thing)] = len(self._seen), thing
            self.add((kind.__name__, self._parts(thing)))

    def _write(self, data: bytes) -> None:
        self.digest.update(b"%d:" % len(data) + data)

    def _parts(self, thing: Any) -> Any:
        kind = type(thing)
        if kind in (np.ndarray, np.memmap):
            return self._array(thing)
        if kind is list:
            return tuple(thing)
        if kind in (dict, MappingProxyType):
            return tuple(thing.items())
        if kind in (set, frozenset):  # their order changes from one process to the next
            return tuple(sorted(thing, key=_label))
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, CodeType):
            arguments = thing.co_varnames, thing.co_argcount, thing.co_kwonlyargcount
            return (
                thing.co_code,
                thing.co_exceptiontable,
                thing.co_consts,
                thing.co_names,
                arguments,
            )
        if isinstance(thing, ModuleType):
            return library_of(thing.__name__) or _members(thing), thing.__name__
        if isinstance(thing, type):
            return _library_class(thing) or (thing.__bases__, _members(thing)), thing.__qualname__
        if isinstance(thing, MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, staticmethod | classmethod):
            return thing.__func__
        if isinstance(thing, property):
            return thing.fget
        if isinstance(thing, cached_property):
            return thing.func
        if _is_sparse_class(kind):  # it keeps notes on itself that change with use
            entries = thing.tocoo()
            return entries.shape, entries.data, entries.coords
        return self._object(thing)

    def _array(self, array: Array) -> Any:
        if array.dtype.hasobject:
            return array.shape, tuple(array.flat)
        flags: Any = ["external_loop", "buffered", "zerosize_ok"]
        for piece in np.nditer(array, flags, order="C", buffersize=1 << 16):
            self.digest.update(np.asarray(piece).tobytes())
        return array.shape, str(array.dtype)

    def _function(self, function: FunctionType) -> Any:
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append(cell.cell_contents)
            except ValueError:  # not assigned yet
                cells.append(None)
        space = function.__globals__
        reached = library_of(space.get("__name__")) or tuple(
            self._reached(function.__code__, space)
        )
        defaults = function.__defaults__, function.__kwdefaults__
        return function.__code__, defaults, tuple(cells), vars(function), reached

    def _reached(self, code: CodeType, space: dict[str, Any]) -> Iterator[Any]:
        """The globals that some code names, and the modules that it imports."""
        if _REFLECTION.intersection(code.co_names):
            self.whole = False
        for instruction in dis.get_instructions(code):
            name = instruction.argval
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME") and name in space:
                yield name, space[name]
            elif instruction.opname == "IMPORT_NAME":
                self.whole &= name in sys.modules
                yield name, sys.modules.get(name)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from self._reached(constant, space)

    def _object(self, thing: Any) -> Any:
        try:
            special = copyreg.dispatch_table.get(type(thing))
            reduced: Any = special(thing) if special else thing.__reduce_ex__(4)
            if isinstance(reduced, str):  # known by its name: a compiled or a wrapped function
                module = getattr(thing, "__module__", None) or type(thing).__module__
                library, wrapped = library_of(module), getattr(thing, "__wrapped__", None)
                self.whole &= bool(library or wrapped)
                return reduced, library, wrapped
            items = (None if part is None else tuple(part) for part in reduced[3:5])
            return type(thing), *reduced[:3], *items
        except Exception:  # a lock, a file, a factorisation: its state is hidden
            self.whole = False
            return None


def _is_sparse_class(kind: type) -> bool:
    """By the class alone: ``isinstance`` would believe an object that poses as another."""
    sparse: Any = sys.modules.get("scipy.sparse")
    return sparse is not None and issubclass(kind, (sparse.sparray, sparse.spmatrix))


def _label(thing: Any) -> str:
    """Something to sort by. Where labels tie, the hash may differ between runs, which is safe."""
    if type(thing) is tuple:
        return " ".join(map(_label, thing))
    if type(thing) in _PLAIN or isinstance(thing, bytes | np.generic):
        return repr(thing)
    return str(getattr(thing, "__qualname__", type(thing).__qualname__))


def _members(owner: Any) -> tuple[Any, ...]:
    return tuple(item for item in vars(owner).items() if item[0] not in _BOOKKEEPING)


def _library_class(kind: type) -> str | None:
    """A class made at run time may bear a library's name, but cannot be found there."""
    found = getattr(sys.modules.get(kind.__module__), kind.__name__, None) is kind
    return library_of(kind.__module__) if found or kind.__flags__ & _IMMUTABLE_TYPE else None
