"""What rivio raises. Each message names the place, the cause and the cure."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .data import Trajectory


class InputError(ValueError):
    """Bad usage or unusable input, for which the command exits with 2."""


class OutputError(InputError, OSError):
    """A result cannot be written."""


class FilterError(RuntimeError):
    """A filter never initialised, or diverged. `trajectory` holds its poses up to then."""

    def __init__(self, message: str, trajectory: Trajectory | None = None) -> None:
        super().__init__(message)
        self.trajectory = trajectory
