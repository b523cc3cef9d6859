"""What a call can raise or warn of."""

import warnings
from collections.abc import Iterable

from ._words import in_python, keyword

# A warning as the library gives it: its code, its message, and the whole line that shows that.
Doubt = tuple[str, str, str]


class SwitchqError(Exception):
    """Why there is no result.

    `kind` is a stable name such as "invalid" or "unstable". `key` is the dotted key at fault, if
    there is one.
    """

    def __init__(self, message: str, kind: str = "invalid", key: str | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.key = key


class InputError(SwitchqError, ValueError):
    """The input is at fault. The command would exit with 2."""


class SolverError(SwitchqError, RuntimeError):
    """A solver or the machine failed on good input. The command would exit with 1."""


class SwitchqWarning(UserWarning):
    """A reason to distrust a result that was nevertheless computed.

    `code` is its stable name, such as "nothing-seen", which also ends the message.
    """

    def __init__(self, message: str = "", code: str = "") -> None:
        super().__init__(message)
        self.code = code


def from_library(message: str, kind: str, key: str | None, is_bad_input: bool) -> SwitchqError:
    """The exception for an error of the library. The extension calls this."""
    made = InputError if is_bad_input else SolverError
    return made(in_python(message), kind, key and keyword(key))


def refusal(key: str, value: object, allowed: str) -> InputError:
    """The error for a value that cannot be handed to the library."""
    shown = repr(value)
    shown = shown if len(shown) <= 70 else shown[:70] + " ..."
    return InputError(f"`{key}` is {shown}, but must be {allowed}", key=key)


def as_warnings(doubts: Iterable[Doubt | None]) -> list[SwitchqWarning]:
    """The library's warnings, in the words of this package."""
    return [
        SwitchqWarning(line.replace(message, in_python(message), 1), code)
        for code, message, line in filter(None, doubts)
    ]


def warn(doubts: Iterable[Doubt | None]) -> None:
    """Warns at the line that called the public function which calls this."""
    for warning in as_warnings(doubts):
        warnings.warn(warning, stacklevel=3)
