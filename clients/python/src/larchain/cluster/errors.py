"""The ways in which a job fails, besides the errors of the service."""

from collections.abc import Iterable

from ..errors import LarchainError


class ClusterError(LarchainError):
    """A job cannot be done. It has written no output."""


class InputError(ClusterError, ValueError):
    """The input or an option is not one that a job takes."""


class SeamError(ClusterError):
    """Neighbouring tiles do not agree on what crosses their wall."""

    @classmethod
    def at(cls, place: Iterable[float]) -> "SeamError":
        """The error for a disagreement near a point."""
        return cls(
            f"tiles disagree near {[float(x) for x in place]}, where features are about as large as the tolerance; "
            "try a smaller tolerance, or another number of tiles"
        )
