"""A plot that a notebook shows."""

from dataclasses import dataclass, field
from typing import Protocol

from . import _native
from ._values import AnyPath, path


class Drawable(Protocol):
    def to_svg(self) -> str: ...


@dataclass(frozen=True)
class Picture:
    """A plot, as the text of an SVG file."""

    svg: str = field(repr=False)

    def _repr_svg_(self) -> str:
        return self.svg


def drawn(results: Drawable, file: AnyPath | None) -> Picture:
    """The plot of `results`, also written to `file` if there is one."""
    svg = results.to_svg()
    if file is not None:
        _native.save_picture(svg, path("path", file))
    return Picture(svg)
