"""Gives a cell its inputs, runs it, and gathers what it makes. The forms are in ../exchange.ts."""

import ast
import builtins
import contextlib
import json
import linecache
import random
import re
import sys
import traceback
import types

import cairn_pandas
from cairn_display import Display, Files, Show
from cairn_functions import definition_of, has_changed, state_of
from cairn_values import NotData, data_of, file_of, is_from, literal_of, scalar_of, table_of
from cairn_values import value_of

CELL = "<cell>"
COMPARED_ROWS = 100
ABSENT = "A cell has no files, network or processes of the host."


class Foreign:
    """Stands for something that Python cannot use, in case the name is only mentioned."""

    def __init__(self, reason):
        self.reason = reason

    def __call__(self, *_given, **_named):
        raise TypeError(self.reason)

    __getattr__ = __getitem__ = __iter__ = __call__


def start_of(table):
    columns = [{**column, "values": column["values"][:COMPARED_ROWS]} for column in table["columns"]]
    return {**table, "rows": min(table["rows"], COMPARED_ROWS), "columns": columns}


def seed_all(seed):
    random.seed(seed)
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(int(seed[:8], 16))


class NumpySeeder:
    """Seeds numpy's shared generator when it is first imported, which a cell may never do."""

    seed = "0"

    def find_spec(self, name, path=None, target=None):
        if name != "numpy.random":
            return None
        import importlib.machinery

        spec = importlib.machinery.PathFinder.find_spec(name, path)
        load = spec.loader.exec_module

        def load_and_seed(module):
            load(module)
            module.seed(int(self.seed[:8], 16))

        spec.loader.exec_module = load_and_seed
        return spec


class Cell:
    def __init__(self, call):
        self.call = call
        self.code = call["code"]
        self.names = call["names"]
        self.display = Display(call)
        self.seeder = NumpySeeder()
        self.remade = {}
        self.runs = {}
        self.warnings = []

    def given_as(self, name):
        return self.call["given"].get(self.names.get(name), {})

    def open(self, key):
        given = self.call["given"][key]
        if given["kind"] == "foreign":
            return Foreign(given["reason"])
        if given["kind"] != "function":
            return data_of(given)
        # Names that one cell made together are made again together, so a class knows its instances.
        recipe = json.dumps([given["source"], given["captured"], given.get("seed")])
        if recipe not in self.runs:
            scope = self.scope_with(given["captured"])
            self.display.is_muted = True
            value = self.execute(given["source"], "<above>", scope, given.get("seed", "0"))
            self.runs[recipe] = scope, value
            self.display.flush_figures()
            self.display.is_muted = False
        scope, value = self.runs[recipe]
        remade = scope[given["name"]] if given["name"] else value
        self.remade[id(remade)] = key, state_of(remade)
        return remade

    def scope_with(self, bindings):
        inputs = {name: self.open(key) for name, key in bindings.items() if ":" not in name}
        module = sys.modules["__main__"] = types.ModuleType("__main__")
        own = {**vars(builtins), "show": Show(self.display), "files": Files(self.display, bindings)}
        vars(module).update(inputs, __builtins__=own)
        return vars(module)

    def execute(self, source, file, scope, seed):
        linecache.cache[file] = (len(source), None, source.splitlines(True), file)
        body = ast.parse(source, file).body
        last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
        self.seeder.seed = seed
        seed_all(seed)
        self.first_state = random.getstate()
        exec(compile(ast.Module(body, []), file, "exec"), scope)
        value = last and eval(compile(ast.Expression(last.value), file, "eval"), scope)
        # As in a notebook, a last semicolon keeps the value quiet.
        return None if source.rstrip().endswith(";") else value

    def made_of(self, name, value):
        """What is no data is handed on as a way to make it: at worst, the whole cell."""
        is_code = callable(value) or isinstance(value, types.ModuleType)
        with contextlib.suppress(NotData):
            table = table_of(value)
            if table and (table["even"] or not name):
                return table
            if not is_code:
                return file_of(value) or value_of(value, True)
            if name:
                return definition_of(name, self)
        with contextlib.suppress(NotData):
            is_single = scalar_of(value)[1] != "json" and is_from(value, "numpy", "pandas")
            if is_single or not (name or is_code):
                return value_of(value, False)
        is_seeded = random.getstate() != self.first_state or "numpy.random" in sys.modules
        captured = {given: {"kind": "given", "id": key} for given, key in self.names.items()}
        made = {"kind": "function", "name": name, "source": self.code}
        return {**made, "seeded": is_seeded, "captured": captured}

    def is_as_given(self, name, value):
        given = self.given_as(name)
        if given.get("kind") == "function":
            return not has_changed(value, self.remade[id(value)][1])
        try:
            if given.get("kind") == "table":
                # Making a large table a second time would cost too much.
                start = data_of(start_of(given))
                is_alike = literal_of(value[: len(start)]) == literal_of(start)
                return len(value) == given["rows"] and is_alike
            return given.get("kind") != "value" or literal_of(value) == literal_of(data_of(given))
        except NotData:
            return False

    def warn_of_changes(self, inputs, gives_value):
        if not gives_value and "input" in self.scope:
            given = inputs.get("input")
            if self.scope["input"] is not given or not self.is_as_given("input", given):
                self.warnings.append(
                    "This cell changed its own copy of input. "
                    "For the cells below to see that, end it with: input"
                )
        for name, value in inputs.items():
            is_kept = name == "input" or name in self.call["published"]
            if not is_kept and not self.is_as_given(name, value):
                self.warnings.append(
                    f"This cell changed its own copy of {name}. "
                    f"For the cells below to see that, add: {name} = {name}"
                )

    def run(self):
        self.seeder.seed = self.call["seed"]
        sys.meta_path.insert(0, self.seeder)
        if "formula" in self.call:
            seed_all(self.call["seed"])
            return {"main": cairn_pandas.evaluate(self.call), "names": []}
        self.tree = ast.parse(self.code, CELL)
        self.scope = self.scope_with(self.names)
        inputs = dict(self.scope)
        value = self.execute(self.code, CELL, self.scope, self.call["seed"])
        if self.display.excess:
            self.display.exceed(self.display.excess)
        self.warn_of_changes(inputs, value is not None)
        self.display.flush_figures()
        names = [name for name in self.call["published"] if name in self.scope]
        outcome = {"names": [(name, self.made_of(name, self.scope[name])) for name in names]}
        # A call that draws gives what it drew, alone or at the end of a list.
        last = value[-1] if type(value) in (list, tuple) and value else value
        if value is not None and not is_from(last, "matplotlib"):
            is_lazy = isinstance(value, (map, filter, zip, types.GeneratorType))
            outcome["main"] = self.made_of("", list(value) if is_lazy else value)
        return outcome


def mend_for(error, cell):
    has_table = any(given["kind"] == "table" for given in cell.call["given"].values())
    if has_table and re.search("'Table' object|list indices .* not (?:str|list)", str(error)):
        return "A table is a list of dicts. For a DataFrame, use its .to_pandas()."
    if sys.platform != "emscripten":
        return None
    if isinstance(error, ModuleNotFoundError):
        return (
            "Cells have Python's own modules, and the wheels in the host's CAIRN_PYTHON_WHEELS. "
            "For the host's own Python, start the cell with ```python environment=default"
        )
    if type(error).__name__ == "ZoneInfoNotFoundError":
        return "Time zones need `import tzdata`, and its wheel in the host's CAIRN_PYTHON_WHEELS."
    if isinstance(error, RuntimeError) and re.search("stack switch|new thread", str(error)):
        return "A cell has no event loop and no threads. Call the functions one after another."
    if isinstance(error, OverflowError) and re.search("index-sized|ssize_t|too long", str(error)):
        return "This Python has 32 bits, so nothing in it can have 2**31 items or bytes."
    if isinstance(error, OSError):
        return f'{ABSENT} For a file of the workflow: files.text("name")'
    return None


def failure_of(error, cell):
    # Pyodide adds advice on its own API, which a cell does not have.
    cause = re.sub(r'(?s)^"(.*?) \\n On Pyodide.*| because the Python entrypoint.*', r"\1", str(error))
    failure = {"message": f"{type(error).__name__}: {cause}".removesuffix(": ")}
    frames = [one for one in traceback.extract_tb(error.__traceback__) if one.filename == CELL]
    if isinstance(error, SyntaxError) and error.filename in (CELL, "<formula>"):
        failure["message"] = f"{type(error).__name__}: {error.msg}"
        if error.filename == CELL:
            failure.update(line=error.lineno, column=error.offset)
    elif frames:
        failure["line"] = frames[-1].lineno
        start = getattr(frames[-1], "colno", None)
        if start is not None:
            line = cell.code.split("\n")[frames[-1].lineno - 1]
            failure["column"] = len(line.encode()[:start].decode(errors="ignore")) + 1
    if isinstance(error, (MemoryError, RecursionError)):
        failure["excess"] = "memory" if isinstance(error, MemoryError) else "depth"
    failure.update(mend=mend_for(error, cell), printed=cell.display.printed()[-4000:])
    failure["excess"] = cell.display.excess or failure.get("excess")
    return {name: part for name, part in failure.items() if part is not None}


def run(request):
    cell = Cell(json.loads(request))
    dumps = json.dumps
    sys.stdout = sys.stderr = cell.display
    try:
        outcome = cell.run()
        shown = {"shown": cell.display.all_shown(), "files": cell.display.written}
        return dumps({**outcome, **shown, "warnings": cell.warnings}, allow_nan=False)
    except BaseException as error:
        if isinstance(error, MemoryError):
            getattr(cell, "scope", {}).clear()
        return dumps({"failure": failure_of(error, cell)})


def rehearse():
    """Runs a small cell that leaves nothing behind."""
    call = {"code": "x = [{'a': 1.5}]\nx", "seed": "0", "names": {}, "given": {}}
    run(json.dumps({**call, "published": ["x"], "mostPrinted": 0, "mostShown": 0}))
    del sys.meta_path[0]
