"""What a call can raise or warn of."""

import re
import warnings
from collections.abc import Iterable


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
    """A reason to distrust a result that was nevertheless computed."""

    @property
    def code(self) -> str:
        """The stable name in brackets at the end of the message, such as "nothing-seen"."""
        found = re.search(r"\[([a-z-]+)[^\[]*\]$", str(self))
        return found[1] if found else ""


def refusal(key: str, value: object, allowed: str) -> InputError:
    """The error for a value that cannot be handed to the library."""
    shown = repr(value)
    shown = shown if len(shown) <= 70 else shown[:70] + " ..."
    return InputError(f"`{key}` is {shown}, but must be {allowed}", key=key)


def warn(lines: Iterable[str]) -> None:
    """Warns at the line that called the public function which calls this."""
    for line in lines:
        warnings.warn(line, SwitchqWarning, stacklevel=3)
