"""A plot that a notebook shows."""

from dataclasses import dataclass, field

from . import _native
from ._values import AnyPath, path


@dataclass(frozen=True)
class Picture:
    """A plot, as the text of an SVG file."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def drawn(svg: str, file: AnyPath | None) -> Picture:
    """A plot, also written to `file` if there is one."""
    if file is not None:
        _native.save_picture(svg, path("path", file))
    return Picture(svg)
