"""YAML text to plain data, keeping each key's line.

Scalars stay text until the schema reads them. PyYAML's own typing would make `1e-4` a string,
`9:00` 540, `010` 8 and `no` false. Nothing here can construct an object.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from scm.errors import InputError

MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 2_000_000  # with aliases expanded
_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Reader:
    def __init__(self, events: Iterator[Any], origin: str) -> None:
        self.events, self.origin = events, origin
        self.lines: dict[str, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, its size, its depth
        self.count = self.deepest = 0

    def error(self, event: Any, problem: str) -> InputError:
        return InputError(f"{self.origin}, line {_line(event)}: {problem}")

    def node(self, event: Any, path: str, depth: int) -> Any:
        before, outer_deepest, self.deepest = self.count, self.deepest, depth
        self.count += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(
                    event, f"*{event.anchor} has no &{event.anchor} before it. Add one."
                )
            value, size, height = self.anchors[event.anchor]
            self.count, self.deepest = self.count + size, depth + height
            self.check_size(event)
        else:
            self.check_size(event)
            value = self.content(event, path, depth)
            if event.anchor:
                self.anchors[event.anchor] = value, self.count - before, self.deepest - depth
        self.deepest = max(self.deepest, outer_deepest)
        return value

    def check_size(self, event: Any) -> None:
        if self.deepest > MAX_YAML_DEPTH:
            raise self.error(event, f"nested more than {MAX_YAML_DEPTH} deep. Check the brackets.")
        if self.count > MAX_YAML_VALUES:
            raise self.error(
                event, f"more than {MAX_YAML_VALUES} values, counting aliases. Use fewer."
            )

    def content(self, event: Any, path: str, depth: int) -> Any:
        if event.tag is not None:
            raise self.error(event, f"the tag {event.tag} is not allowed. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            return None if not event.style and event.value in _NULLS else event.value
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(path, depth)
        items: list[Any] = []
        while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(item, f"{path}{len(items)}.", depth + 1))
        return items

    def mapping(self, path: str, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(
                    event, "a key must be a plain word. Check the colons and brackets."
                )
            key = event.value.strip()
            if key in entries:
                first = self.lines[path + key]
                raise self.error(event, f"'{key}' repeats the key on line {first}. Keep one.")
            self.lines[path + key] = _line(event)
            entries[key] = self.node(next(self.events), f"{path}{key}.", depth + 1)
        if isinstance(entries.get(_MERGE), dict):
            return entries.pop(_MERGE) | entries
        return entries


def parse_yaml(text: str, origin: str) -> tuple[Any, dict[str, int]]:
    """The data, and the line of each dotted key. `origin` names the text in errors."""
    # Word processors and web pages put no-break spaces into indentation.
    text = text.replace("\u00a0", " ")
    try:
        reader = _Reader(yaml.parse(text, _PARSER), origin)
        data = None
        for event in reader.events:
            if isinstance(event, yaml.DocumentStartEvent):
                document = reader.node(next(reader.events), "", 0)
                if data is not None and document is not None:
                    raise reader.error(event, "a second document starts here. Remove the `---`.")
                data = document if data is None else data
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text, origin)) from None
    except (yaml.YAMLError, UnicodeError):
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        raise InputError(f"{origin}, line {line}: an unprintable character. Remove it.") from None
    return data, reader.lines


def _syntax_message(error: yaml.MarkedYAMLError, text: str, origin: str) -> str:
    lines = text.split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    start = error.context_mark.line if error.context_mark else index
    context = f" ({error.context}, from line {start + 1})" if start != index else ""
    remedy = (
        "Check the indentation, the brackets, and the space after each colon. Put any text with "
        "brackets or colons in quotes."
    )
    if "\t" in lines[index]:
        remedy = "Indent with spaces, not tabs."
    elif lines[index].startswith("```"):
        remedy = "Remove the ``` lines, which came with the text when it was copied."
    return f"{origin}, line {index + 1}: {error.problem}{context}. {remedy}"
