"""Works out a pandas expression for each group of a table's rows."""

from cairn_values import column_of_series, data_of, moments_of, values_of


def frame_of(table):
    import pandas

    def series_of(column):
        if column["type"] in ("date", "datetime"):
            return moments_of(pandas.Series(values_of(column), dtype=object))
        is_number = column["type"] == "number" or None in column["values"]
        sort = float if column["type"] in ("integer", "number") and is_number else None
        return pandas.Series(column["values"], dtype=sort if column["values"] else sort or object)

    columns = {column["name"]: series_of(column) for column in table["columns"]}
    return pandas.DataFrame(columns, index=pandas.RangeIndex(table["rows"]))


def evaluate(call):
    """A table of one column: a value for each row, or in a summary for each group."""
    import numpy
    import pandas

    formula = call["formula"]
    code = compile("(" + call["code"] + "\n)", "<formula>", "eval")
    frame = frame_of(formula["table"])
    parameters = {name: data_of(call["given"][key]) for name, key in call["names"].items()}
    groups = [[] for _ in range(formula["groups"])]
    for row, group in enumerate(formula["ids"]):
        groups[group].append(row)
    values = [None] * (len(groups) if formula["isSummary"] else len(frame))
    for group, rows in enumerate(groups):
        part = frame if len(groups) == 1 else frame.iloc[rows]
        columns = {name: part[name] for name in part.columns} if formula["isBare"] else {}
        scope = {**parameters, **columns, "df": part, "pd": pandas, "np": numpy}
        found = eval(code, scope)
        if isinstance(found, pandas.DataFrame):
            raise TypeError("This gives a whole table, but a column is needed")
        if formula["isSummary"]:
            values[group] = found
            continue
        # pandas lines a series up by its index, repeats a single value, and refuses a wrong length.
        column = part.iloc[:, :0].assign(value=found)["value"]
        for row, value in zip(rows, column.tolist()):
            values[row] = value
    series = pandas.Series(values, dtype=object)
    return {"kind": "table", "rows": len(values), "columns": [column_of_series("value", series)]}
