"""What a cell prints, shows and writes."""

import io
import json
import sys
import unicodedata

from cairn_values import data_of, file_of, json_of, table_of, value_of


class Excess(BaseException):
    """No Exception, so that a cell's own `except Exception` does not swallow it."""


class Display(io.TextIOBase):
    """It stands in for stdout and stderr too."""

    encoding = "utf-8"

    def __init__(self, call):
        self.call = call
        self.shown = []
        self.written = []
        self.length = 0
        self.count = 0
        self.excess = None
        # While a function is made again, what its cell showed is not shown twice.
        self.is_muted = False

    def exceed(self, what):
        self.excess = what
        raise Excess(what)

    def write(self, text):
        if text and not self.is_muted:
            self.length += len(text)
            if self.length > self.call["mostPrinted"]:
                self.exceed("prints")
            if not self.shown or not isinstance(self.shown[-1], list):
                self.shown.append([])
            self.shown[-1].append("" + text)
        return len(text)

    def add(self, items, item):
        if not self.is_muted:
            self.count += 1
            if self.count > self.call["mostShown"]:
                self.exceed("shows")
            items.append(item)

    def flush_figures(self):
        """Shows the figures that pyplot still has open, as a notebook does."""
        pyplot = sys.modules.get("matplotlib.pyplot")
        for number in pyplot.get_fignums() if pyplot else []:
            self.add(self.shown, figure_of(pyplot.figure(number)))

    def printed(self):
        return "".join(text for part in self.shown if isinstance(part, list) for text in part)

    def all_shown(self):
        plain = {"kind": "text", "format": "plain"}
        return [{**plain, "text": "".join(p)} if isinstance(p, list) else p for p in self.shown]


def figure_of(value):
    """A Matplotlib figure, or its axes, as a PNG."""
    figure = getattr(value, "figure", value)
    if not (type(figure).__module__.startswith("matplotlib") and hasattr(figure, "savefig")):
        return None
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    if "matplotlib.pyplot" in sys.modules:
        sys.modules["matplotlib.pyplot"].close(figure)
    return file_of(picture.getvalue())


class Show:
    def __init__(self, display):
        self._display = display

    def _add(self, made):
        self._display.add(self._display.shown, made)

    def __call__(self, value):
        if isinstance(value, str):
            self._display.write(value + "\n")
        else:
            self._add(figure_of(value) or table_of(value) or value_of(value, False))

    def markdown(self, text):
        self._add({"kind": "text", "format": "markdown", "text": str(text)})

    def html(self, text):
        self._add({"kind": "text", "format": "html", "text": str(text)})

    def image(self, image):
        self._add(figure_of(image) or file_of(image) or file_of(str(image).encode()))

    def chart(self, spec, rows=None):
        spec = dict(spec)
        data = spec.pop("data", None) or {}
        table = table_of(data.get("values") if rows is None else rows)
        if table is None:
            raise TypeError("A chart needs rows, a list of dicts: show.chart(spec, rows)")
        spec = json.loads(json.dumps(spec, default=json_of, allow_nan=False))
        self._add({"kind": "chart", "spec": spec, "data": table})


class Files:
    def __init__(self, display, bindings):
        self._display = display
        self._bindings = bindings

    def bytes(self, name):
        role = "file:" + unicodedata.normalize("NFC", name)
        file = dict(self._display.written).get(name)
        if file is None and role not in self._bindings:
            raise TypeError(f'A file is read by its name in quotes, as in files.text("{name}")')
        return data_of(file or self._display.call["given"][self._bindings[role]])

    def text(self, name, encoding="utf-8-sig"):
        return self.bytes(name).decode(encoding)

    def write(self, name, content):
        file = file_of(content.encode() if isinstance(content, str) else content)
        if file is None or not isinstance(name, str) or name == "":
            raise TypeError("files.write takes a name, and text or bytes")
        self._display.add(self._display.written, (name, file))
