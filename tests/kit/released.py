"""The core's names that a release showed to its users, and how each is called.

Those are the names that its tools and its manual import, the types that they take and return, and
those types' public members. To record them, unpack the release as FOLDER/reddframe and run

    PYTHONPATH=FOLDER python tests/kit/released.py tests/compatibility/names_VERSION.json
"""

import ast
import dataclasses
import inspect
import json
import re
import sys
import textwrap
from functools import cached_property, reduce
from importlib import import_module
from importlib.util import resolve_name
from pathlib import Path

CORE = "reddframe.core"


def imports(tree, package):
    """Each import's module, name and local name. `import a.b` has no name."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "", alias.asname or alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((module, alias.name, alias.asname or alias.name) for alias in node.names)


def package_of(file, root):
    return ".".join(["reddframe", *file.relative_to(root).parts[:-1]])


def core_names(source, package):
    """The dotted paths below the core that the source imports, or reads from what it imports."""
    tree, local = ast.parse(source), {}
    for module, name, alias in imports(tree, package):
        local.setdefault(alias, set()).add(f"{module}.{name}".rstrip("."))
    found = set().union(*local.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            found |= {f"{path}.{node.attr}" for path in local.get(ast.unparse(node.value), ())}
    return {path.removeprefix(f"{CORE}.") for path in found if path.startswith(f"{CORE}.")}


def resolve(path):
    """A module, a module:name or a module:Class.member, below the core."""
    module, _, name = path.partition(":")
    return reduce(getattr, name.split(".") if name else (), import_module(f"{CORE}.{module}"))


def arguments(function):
    """In order. `=` follows one with a default, and `*` stands before those given only by name."""
    found = []
    for p in inspect.signature(function).parameters.values():
        if p.kind is p.KEYWORD_ONLY and not any(name.startswith("*") for name in found):
            found.append("*")
        stars = {p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}.get(p.kind, "")
        found.append(stars + p.name + ("" if p.default is p.empty else "="))
    return found


def _is_ours(value):
    return callable(value) and getattr(value, "__module__", "").startswith(CORE)


def _class_trees(kind):
    for base in filter(_is_ours, kind.__mro__):
        yield base, ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]


def members(kind):
    """A class's public fields, methods and properties, and what its methods set on `self`."""
    found = set()
    for base, tree in _class_trees(kind):
        found |= {*vars(base), *vars(base).get("__annotations__", ())}
        found |= {
            node.attr
            for node in ast.walk(tree)
            if isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and ast.unparse(node.value) == "self"
        }
    return sorted(name for name in found if not name.startswith("_"))


def describe(value):
    """The arguments of a function or class, and the members of a class. A constant has neither."""
    if not _is_ours(value):
        return {}
    if not inspect.isclass(value):
        return {"arguments": arguments(value)}
    is_record = dataclasses.is_dataclass(value) or issubclass(value, tuple)
    found = {"arguments": arguments(value)} if is_record or _is_ours(value.__init__) else {}
    if issubclass(value, tuple):
        found["unpacks"] = list(value._fields)
    return found | {"members": members(value)}


def _annotations(value):
    """The text of those that a user of it meets, each with the module that it is written in."""
    if inspect.isclass(value):
        for base in filter(_is_ours, value.__mro__):
            for name, text in vars(base).get("__annotations__", {}).items():
                if not name.startswith("_"):
                    yield base.__module__, getattr(text, "__forward_arg__", text)
        for name in ("__init__", *members(value)):
            member = getattr(value, name, None)
            if isinstance(member, (property, cached_property)):
                member = getattr(member, "fget", None) or member.func
            if inspect.isroutine(member) and _is_ours(member):
                yield from _annotations(member)
    else:
        yield from ((value.__module__, text) for text in value.__annotations__.values())


def _types(module, text):
    """The core's classes that an annotation names, directly or through an alias."""
    tree = ast.parse(Path(sys.modules[module].__file__).read_bytes())
    found_in = {
        alias: (source, name)
        for source, name, alias in imports(tree, sys.modules[module].__package__)
        if source.startswith(CORE)
    }
    for word in set(re.findall(r"\w+", str(text))):
        source, name = found_in.get(word, (module, word))
        value = getattr(import_module(source), name, None)
        for kind in (value, *getattr(value, "__args__", ())):
            if inspect.isclass(kind) and _is_ours(kind):
                yield f"{kind.__module__.removeprefix(f'{CORE}.')}:{kind.__name__}"


def _with_colon(dotted, root):
    parts = dotted.split(".")
    for count in range(len(parts), 0, -1):
        path = root.joinpath("core", *parts[:count])
        if path.is_dir() or path.with_suffix(".py").exists():
            return f"{'.'.join(parts[:count])}:{'.'.join(parts[count:][:1])}".rstrip(":")
    raise LookupError(dotted)


def record(root):
    used = set()
    for file in [*root.glob("processing_algorithms/**/*.py"), *root.glob("plugin/**/*.py")]:
        used |= core_names(file.read_bytes(), package_of(file, root))
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        for code in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S):
            used |= core_names(code, "")
    waiting, found = [_with_colon(dotted, root) for dotted in used], {}
    while waiting:
        if (path := waiting.pop()) in found:
            continue
        value = resolve(path)
        found[path] = describe(value)
        if found[path]:
            waiting += [kind for written in _annotations(value) for kind in _types(*written)]
        for name in found[path].get("members", ()):
            if inspect.isroutine(method := getattr(value, name, None)) and _is_ours(method):
                waiting.append(f"{path}.{name}")
    return dict(sorted(found.items()))


if __name__ == "__main__":
    names = record(Path(import_module("reddframe").__file__).parent)
    lines = ",\n".join(f" {json.dumps(path)}: {json.dumps(own)}" for path, own in names.items())
    Path(sys.argv[1]).write_text(f"{{\n{lines}\n}}\n")
