"""Finding a function's source, and proving that it is the source of the code that would run."""

import ast
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType

from agents.language.formula import NotInTheLanguage

Definition = ast.FunctionDef | ast.Lambda


def remember_source(file_name: str, source: str) -> None:
    """Keep the text that was run: the file may be edited later, or not be UTF-8."""
    linecache.cache[file_name] = (len(source), None, source.splitlines(keepends=True), file_name)


def definition_of(function: FunctionType) -> Definition:
    code = function.__code__
    for _ in range(2):
        source = "".join(linecache.getlines(code.co_filename, function.__globals__))
        if definition := _proven_definition(source, code):
            return definition
        linecache.checkcache(code.co_filename)  # A module may have been edited and reloaded.
    raise NotInTheLanguage(
        f"Python has not kept the source of {code.co_name} (define it in a file or a notebook)"
    )


@lru_cache(maxsize=256)
def _proven_definition(source: str, code: CodeType) -> Definition | None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            module = ast.parse(source)
            found = [
                (statement, node)
                for statement in module.body
                for node in ast.walk(statement)
                if isinstance(node, Definition)
                and _place(node) == (code.co_name, code.co_firstlineno)
            ]
            if len(found) != 1:
                return None
            [(statement, node)] = found
            # A file is compiled whole, and a notebook's cell one statement at a time.
            for unit in (module, ast.Module([statement], [])):
                again = compile(unit, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
                if any(
                    each.replace(co_flags=code.co_flags) == code for each in _functions(again, code)
                ):
                    return node
        except (SyntaxError, ValueError):
            pass
    return None


def _place(node: Definition) -> tuple[str, int]:
    if isinstance(node, ast.Lambda):
        return "<lambda>", node.lineno
    return node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])


def _functions(within: CodeType, like: CodeType) -> Iterator[CodeType]:
    for each in within.co_consts:
        if isinstance(each, CodeType):
            if (each.co_name, each.co_firstlineno) == (like.co_name, like.co_firstlineno):
                yield each
            yield from _functions(each, like)
