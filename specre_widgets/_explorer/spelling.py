"""The arguments of the user's own call, as they stand in the cell.

A lambda, or what `read` returns, has no name by which a copied call could refer to it.
"""

import ast
import inspect
import linecache

_PACKAGE = __package__.partition(".")[0]


def spelling() -> dict[str, str]:
    """By name, and ``"*"`` for one that is unpacked into the source and alpha.

    There are none for a call within a function, whose names mean nothing in another cell.
    """
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame = frame.f_back
    if frame is None or frame.f_code.co_flags & inspect.CO_NEWLOCALS:
        return {}
    try:
        tree = ast.parse("".join(linecache.getlines(frame.f_code.co_filename)))
    except SyntaxError:
        return {}
    place = inspect.getframeinfo(frame, 0).positions
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and place and _ends(node) == (place[1], place[3]):
            is_ours = ast.unparse(node.func).rpartition(".")[2] in ("explore", "Explorer")
            return _arguments(node) if is_ours else {}
    return {}


def _ends(call: ast.Call) -> tuple[int | None, int | None]:
    return call.end_lineno, call.end_col_offset


def _arguments(call: ast.Call) -> dict[str, str]:
    found = {one.arg: ast.unparse(one.value) for one in call.keywords if one.arg}
    match call.args:
        case [ast.Starred(value=pair)]:
            source, alpha = (ast.unparse(ast.Subscript(pair, ast.Constant(k))) for k in (0, 1))
            return found | {"*": ast.unparse(call.args[0]), "source": source, "alpha": alpha}
        case given if not any(isinstance(one, ast.Starred) for one in given):
            return found | dict(zip(("source", "alpha"), map(ast.unparse, given), strict=False))
    return found
