"""Python's values to and from the forms of ../exchange.ts."""

import base64
import collections
import contextlib
import datetime
import decimal
import json
import math
import numbers

DEEPEST = 100
LONGEST_RANGE = 100_000
LARGEST_INTEGER = 2**53 - 1
NATIVE_NAMES = {"collections": collections, "datetime": datetime, "Decimal": decimal.Decimal}
SIMPLE = {type(None), bool, int, float, str}
SORTS = {bool: "boolean", int: "integer", float: "number", str: "text"}
FACTORIES = (int, float, str, list, set, dict)


class NotData(TypeError):
    """Raised for what no expression makes again: a function, an instance, a cycle."""


class Table(list):
    """A list of dicts that knows its columns."""

    def __init__(self, rows=(), types=None):
        super().__init__(rows)
        self.types = types or {}

    def to_pandas(self):
        import pandas

        frame = pandas.DataFrame(list(self), columns=None if self else list(self.types))
        for name, sort in self.types.items():
            if sort in ("date", "datetime") and name in frame:
                frame[name] = moments_of(frame[name])
        return frame


def moments_of(series):
    """Dates in pandas' own type, unless they lie outside the years that it holds."""
    import pandas

    try:
        return pandas.to_datetime(series)
    except pandas.errors.OutOfBoundsDatetime:
        return series


def reader_of(sort):
    if sort == "date":
        return datetime.date.fromisoformat
    if sort == "datetime":
        return lambda text: datetime.datetime.fromisoformat(text[:-1])
    return {"number": float}.get(sort)


def values_of(column):
    read = reader_of(column["type"])
    values = column["values"]
    return [None if value is None else read(value) for value in values] if read else values


def data_of(given):
    if given["kind"] == "file":
        return base64.b64decode(given["base64"])
    if given["kind"] == "table":
        types = {column["name"]: column["type"] for column in given["columns"]}
        rows = zip(*map(values_of, given["columns"])) if types else [()] * given["rows"]
        return Table((dict(zip(types, row)) for row in rows), types)
    if "native" in given:
        # An array is a list to a cell that has no numpy.
        with contextlib.suppress(ImportError):
            return eval(given["native"], dict(NATIVE_NAMES))
    return values_of({"type": given["type"], "values": json.loads(json.dumps([given["value"]]))})[0]


def literal_of(value, depth=0):
    """An expression that makes the value again."""
    sort = type(value)
    if depth > DEEPEST or (sort is range and value[LONGEST_RANGE:]):
        raise NotData
    if sort is float and not math.isfinite(value):
        return f"float('{value}')"
    if sort is int and abs(value) > LARGEST_INTEGER:
        return hex(value)
    if sort in SIMPLE or sort in (bytes, range, datetime.date, datetime.timedelta, decimal.Decimal):
        return repr(value)
    if sort.__name__ == "ndarray" and is_from(value, "numpy") and value.dtype.kind in "biufU":
        parts = literal_of(value.tolist(), depth + 1)
        return f"__import__('numpy').array({parts},{value.dtype.str!r}).reshape({value.shape})"
    if is_from(value, "numpy") and getattr(value, "ndim", None) == 0:
        return literal_of(value.item(), depth + 1)
    if sort in (datetime.datetime, datetime.time):
        if value.tzinfo is None or type(value.tzinfo) is datetime.timezone:
            return repr(value)
    if sort in (list, Table, tuple, set, frozenset):
        parts = [literal_of(part, depth + 1) for part in value]
        text = "[" + ",".join(sorted(parts) if sort in (set, frozenset) else parts) + "]"
        return text if isinstance(value, list) else f"{sort.__name__}({text})"
    if sort in (dict, collections.Counter, collections.OrderedDict, collections.defaultdict):
        pairs = (":".join(literal_of(part, depth + 1) for part in pair) for pair in value.items())
        text = "{" + ",".join(pairs) + "}"
        if sort is not collections.defaultdict:
            return text if sort is dict else f"collections.{sort.__name__}({text})"
        if value.default_factory in FACTORIES:
            return f"collections.defaultdict({value.default_factory.__name__},{text})"
    raise NotData


def is_from(value, *packages):
    return type(value).__module__.partition(".")[0] in packages


def scalar_of(value):
    """A single value as JSON, with its column type. Any other has the type `json`."""
    if is_from(value, "numpy", "pandas"):
        name = type(value).__name__
        if name in ("NAType", "NaTType"):
            return None, None
        if name == "datetime64":
            return scalar_of(value.astype("datetime64[us]").item())
        if name in ("Period", "Interval"):
            return str(value), "text"
        if getattr(value, "ndim", None) == 0:
            return scalar_of(value.item())
    if value is None or isinstance(value, (bool, str)):
        return value, None if value is None else "boolean" if isinstance(value, bool) else "text"
    if isinstance(value, numbers.Integral):
        is_safe = abs(value) <= LARGEST_INTEGER
        return (int(value), "integer") if is_safe else (str(decimal.Decimal(int(value))), "text")
    if isinstance(value, (numbers.Real, decimal.Decimal)):
        return (float(value), "number") if math.isfinite(value) else (None, None)
    if isinstance(value, datetime.datetime):
        if value.tzinfo is not None:
            value = value.astimezone(datetime.timezone.utc).replace(tzinfo=None)
        return value.isoformat() + "Z", "datetime"
    if isinstance(value, datetime.date):
        return value.isoformat(), "date"
    if isinstance(value, datetime.time):
        return value.isoformat(), "text"
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(days=1), "number"
    return value, "json"


def fields_of(value):
    """What has named parts, as a dict."""
    if isinstance(value, dict):
        return value
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._asdict()
    if hasattr(type(value), "__dataclass_fields__"):
        return {name: getattr(value, name) for name in value.__dataclass_fields__}
    return None


def name_of(key):
    return key if isinstance(key, str) else str(scalar_of(key)[0])


def json_of(value, depth=0):
    """The nearest that JSON has, with its keys in order."""
    value, sort = scalar_of(value)
    if sort != "json":
        # JSON does not tell 2.0 from 2.
        return int(value) if sort == "number" and value % 1 == 0 and abs(value) < 1e21 else value
    if depth > DEEPEST:
        raise NotData("This value holds itself, or is nested too deeply to be handed on")
    fields = fields_of(value)
    if fields is not None:
        pairs = ((name_of(key), json_of(part, depth + 1)) for key, part in fields.items())
        return dict(sorted(pairs, key=lambda pair: pair[0].encode("utf-16-be", "replace")))
    if isinstance(value, (set, frozenset)):
        parts = [json_of(part, depth + 1) for part in value]
        return sorted(parts, key=lambda part: (0, part) if type(part) is int else (1, str(part)))
    if hasattr(value, "__len__") and hasattr(value, "__iter__") and not isinstance(value, type):
        return [json_of(part, depth + 1) for part in value]
    raise NotData(f"Values of the type {type(value).__name__} are not data")


def column_of(name, values):
    """`even` says that a table holds the values as they are."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {str} or kinds == {bool}:
        sorts = {SORTS[kind] for kind in kinds}
    elif kinds == {int} and max(abs(value or 0) for value in values) <= LARGEST_INTEGER:
        sorts = {"integer"}
    elif kinds == {float} and all(value is None or math.isfinite(value) for value in values):
        sorts = {"number"}
    else:
        pairs = [scalar_of(value) for value in values]
        sorts = {sort for _, sort in pairs} - {None}
        compact = {"ensure_ascii": False, "separators": (",", ":")}
        values = [
            json.dumps(json_of(one), **compact) if sort == "json" else one for one, sort in pairs
        ]
    widest = next((s for s in ("json", "text", "number", "datetime") if s in sorts), None)
    column = {"name": name, "values": values}
    if sorts:
        column["type"] = "text" if widest == "json" else widest or min(sorts)
    column["even"] = "json" not in sorts and (len(sorts) < 2 or sorts == {"integer", "number"})
    return column


def column_of_series(name, series):
    column = column_of(name, series.tolist())
    if column.get("type") == "datetime":
        # pandas has no dates, only midnights.
        if all(value is None or value.endswith("T00:00:00Z") for value in column["values"]):
            column.update(type="date", values=[value and value[:10] for value in column["values"]])
    return column


def table_of(value):
    """A list of dicts, or pandas' own, as a table; None for any other value."""
    if is_from(value, "pandas") and hasattr(value, "reset_index"):
        is_named = any(name is not None for name in value.index.names)
        frame = value if hasattr(value, "columns") else value.to_frame(value.name or "value")
        is_kept = is_named or frame.index.dtype.kind not in "iu"
        frame = frame.reset_index(drop=not is_kept or set(frame.index.names) <= set(frame.columns))
        parts = (name if isinstance(name, tuple) else (name,) for name in frame.columns)
        names = ["_".join(name_of(part) for part in name if part != "") for name in parts]
        columns = [column_of_series(name, frame.iloc[:, at]) for at, name in enumerate(names)]
        return {"kind": "table", "rows": len(frame), "columns": columns, "even": True}
    if not isinstance(value, list):
        return None
    are_bare = set(map(type, value)) <= {dict}
    rows = value if are_bare else [fields_of(row) for row in value]
    if not are_bare and any(row is None for row in rows):
        return None
    keys = {}
    for row in rows:
        keys.update(row)
    columns = [column_of(name_of(key), [row.get(key) for row in rows]) for key in keys]
    even = are_bare and all(type(key) is str for key in keys) and all(c["even"] for c in columns)
    return {"kind": "table", "rows": len(rows), "columns": columns, "even": even}


def file_of(value):
    if isinstance(value, (bytes, bytearray)):
        return {"kind": "file", "base64": base64.b64encode(value).decode()}
    return None


def value_of(value, is_exact):
    """Raises NotData, unless it need not be exact."""
    native = literal_of(value) if is_exact else None
    made = {"kind": "value", "value": json_of(value)}
    sort = scalar_of(value)[1]
    if sort not in (None, "json"):
        made["type"] = sort
    if native is not None and native != literal_of(data_of({"type": sort, **made})):
        made["native"] = native
    return made
