"""Turns Python's arguments into those of a command, which then checks them."""

import os
from collections.abc import Iterable, Iterator, Mapping

from .data import Path
from .errors import InputError

# Their values are paths or commands, which may hold commas, so a list repeats the flag.
_REPEATED_FLAGS = {"calibration", "config", "external", "mask", "set", "system"}


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return ",".join(_text(item) for item in value)
    return str(value)


def _flag_words(name: str, value: object) -> Iterator[str]:
    flag = "--" + name.replace("_", "-")
    if name == "help":
        raise InputError("there is no option 'help'. `python3 -m rivio help` lists the flags.")
    if value is True:
        yield flag
    elif isinstance(value, Mapping):
        yield from (f"{flag}={key}={_text(item)}" for key, item in value.items())
    elif name in _REPEATED_FLAGS and isinstance(value, (list, tuple)):
        yield from (f"{flag}={_text(item)}" for item in value)
    elif value is not None and value is not False and _text(value):
        yield f"{flag}={_text(value)}"


def words_of(paths: Iterable[Path], flags: Mapping[str, object]) -> list[bytes]:
    """The paths come first, and none of them can be taken for a flag."""
    words = [f"./{text}" if text.startswith("-") else text for text in map(os.fsdecode, paths)]
    for name, value in flags.items():
        words.extend(_flag_words(name, value))
    if any("\0" in word for word in words):
        raise InputError("an argument holds a null character.")
    return [os.fsencode(word) for word in words]
