"""The library's messages, which name the command's flags, with Python's keywords in their place."""

import re
import shlex

from . import _native

# The keywords that stand for flags of the same name. A user's own text may look like any other flag.
SWITCHES = {"bits", "full", "gaps", "greatest", "histogram", "skip_bad_rows", "sort"}
OF_THE_CALLS = "into jobs line_rate minimize overhead phases range slot_bytes target trace vary"
KEYWORDS = {*SWITCHES, *OF_THE_CALLS.split(), *_native.Source.options()}

PHRASES = [
    (r"`--set KEY=`, with nothing after it,", "`None`"),
    (r"add --set methods=(\w+)", r'give `methods="\1"`'),
    (r"(?<=would |, set )methods=(\w+)", r'`methods="\1"`'),
    (r"with --set\b", "in `params`"),
    (r"with --full\b", "with `full=True`"),
    (r"with `--shard`", "into several calls"),
    (r"\(in text, see `--time-unit`\)", "(see `time_unit`)"),
    (r"`--plot`", "`path`"),
    (r"so set `(units|simulation)\.(\w+)`", r'so give `\1={"\2": ...}`'),
    (r"`switchq list ([\w-]+)`", r'`switchq.models()["\1"]`'),
    (r"`switchq list`", "`switchq.models()`"),
    (r"`switchq show NAME > FILE`", "the text of `switchq.show(NAME)`"),
    (r"`switchq (run|replay)`", r"`switchq.\1`"),
]


def keyword(flag: str) -> str:
    """`slot_bytes` for `--slot-bytes`. Any other name stays as it is."""
    return flag[2:].replace("-", "_") if flag.startswith("--") else flag


def in_python(message: str) -> str:
    """The message as it should read to a caller of this package."""
    # A whole command, with the user's own values in it, can only end a message.
    text, *command = re.split(r"(?<=: )switchq size ", message, maxsplit=1)
    for pattern, replacement in PHRASES:
        text = re.sub(pattern, replacement, text)
    text = re.sub(r"`(--[a-z-]+)(?: ([\w.]+))?`", _flag, text)
    return text + "".join(map(_call, command))


def _flag(found: re.Match[str]) -> str:
    name, value = keyword(found[1]), found[2]
    if name not in KEYWORDS:
        return found[0]
    return f"`{name}`" if value is None and name not in SWITCHES else f"`{_argument(name, value)}`"


def _argument(name: str, value: str | None) -> str:
    if value is None:
        return f"{name}=True"
    if name == "range":
        return f"range=({value.replace('..', ', ')})"
    # A scenario says TRACE for packets that came from no file.
    if (name, value) == ("trace", "TRACE"):
        return "trace=..."
    return f"{name}={value if value.isdecimal() else repr(value)}"


def _call(command: str) -> str:
    """The arguments of `switchq size` as a call. The dots stand for the caller's own scenario."""
    try:
        words = shlex.split(command)[1:]
    except ValueError:
        return f"switchq size {command}"
    arguments = ["..."]
    while words:
        flag, _, joined = words.pop(0).partition("=")
        name = keyword(flag)
        value = None if name in SWITCHES else joined or (words.pop(0) if words else "")
        if name == "set" and value is not None:
            name, _, value = value.partition("=")
            if name != "methods":
                continue
        arguments.append(_argument(name, value))
    return f"switchq.size({', '.join(arguments)})"
