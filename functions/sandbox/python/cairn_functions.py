"""Hands on a function or a module as the one statement that defines it, with what it uses."""

import ast
import dis
import types

from cairn_values import NotData, data_of, file_of, literal_of, value_of

CODE = (type, types.FunctionType, types.BuiltinFunctionType, types.ModuleType)
LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")


def names_used_by(code):
    names = {step.argval for step in dis.get_instructions(code) if step.opname in LOADS}
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            names |= names_used_by(constant)
    return names


def import_of(name, value, tree):
    """The imports that bound a name, if it still has what they gave it."""
    lines = []
    for node in tree.body:
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            start = "import" if isinstance(node, ast.Import) else f"from {node.module} import"
            for alias in node.names:
                if (alias.asname or alias.name.partition(".")[0]) == name:
                    lines.append(f"{start} {ast.unparse(alias)}")
    if not lines:
        return None
    source = "\n".join(lines)
    again = {}
    exec(source, again)
    return source if again[name] is value else None


def statement_of(name, value, tree, scope):
    """The statement that made a function, if running it later makes the same one."""
    is_plain = type(value) is types.FunctionType and value.__globals__ is scope
    if not is_plain or value.__closure__ or value.__dict__:
        raise NotData
    for node in tree.body:
        if isinstance(node, ast.Assign) and list(map(ast.unparse, node.targets)) == [name]:
            function = node.value
            fits = isinstance(function, ast.Lambda) and value.__name__ == "<lambda>"
        else:
            function = node
            fits = isinstance(node, ast.FunctionDef) and node.name == name == value.__name__
            fits = fits and not node.decorator_list
        if fits and function.lineno == value.__code__.co_firstlineno:
            # A default is worked out once, from names that may have changed since.
            defaults = [*function.args.defaults, *filter(None, function.args.kw_defaults)]
            if not any(isinstance(part, ast.Name) for one in defaults for part in ast.walk(one)):
                return node
    raise NotData


def state_of(value):
    """Its attributes, as far as a look at the surface tells when they change."""
    if isinstance(value, types.ModuleType):
        return []
    state = []
    for name, part in getattr(value, "__dict__", {}).items():
        # Python adds such attributes to a class by itself.
        if not name.startswith("__"):
            state.append((name, part, len(part) if type(part) in (list, dict, set) else 0))
    return state


def has_changed(value, before):
    now = state_of(value)
    return len(now) != len(before) or any(
        (name, size) != (old_name, old_size) or part is not old
        for (name, part, size), (old_name, old, old_size) in zip(now, before)
    )


def definition_of(name, cell, path=()):
    """Raises NotData if no one statement is enough."""
    value = cell.scope[name]
    if id(value) in cell.remade:
        key, state = cell.remade[id(value)]
        # An instance that can be called may have changed anywhere within.
        if isinstance(value, CODE) and not has_changed(value, state):
            return {"kind": "given", "id": key}
    made = {"kind": "function", "name": name, "seeded": False, "captured": {}}
    source = import_of(name, value, cell.tree)
    if source is not None:
        return {**made, "source": source}
    source = ast.get_source_segment(cell.code, statement_of(name, value, cell.tree, cell.scope))
    used = names_used_by(compile(source, "<definition>", "exec")) - {name}
    if name in path or used & {"files", "globals", "eval", "exec"}:
        raise NotData
    for free in sorted(used & cell.scope.keys()):
        part = cell.scope[free]
        given = cell.given_as(free)
        if callable(part) or isinstance(part, types.ModuleType):
            made["captured"][free] = definition_of(free, cell, (*path, name))
        elif given.get("kind") == "table" and literal_of(part) == literal_of(data_of(given)):
            made["captured"][free] = {"kind": "given", "id": cell.names[free]}
        else:
            made["captured"][free] = file_of(part) or value_of(part, True)
    return {**made, "source": source}
