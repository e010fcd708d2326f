"""The exceptions and the warning of the package. Each error `code` of the service has a class."""

import json
import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import ClassVar


class LarchainWarning(UserWarning):
    """Something that the service left out, guessed or did not apply."""


def warn(messages: Iterable[str]) -> None:
    """Issues warnings in the name of the line that called the package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for message in messages:
        warnings.warn(message, LarchainWarning, stacklevel=level)


class LarchainError(Exception):
    """The base of every failure to get an answer."""


class UnreachableError(LarchainError, ConnectionError):
    """No whole answer came: the service is down, or it died or timed out during the request."""


class StartError(LarchainError):
    """A local service did not start."""


class ServiceError(LarchainError):
    """The service refused the request. `pointer`, `line` and `point` give the place of the fault, if it has one."""

    #: The stable name of the kind of failure. It is empty for a proxy's own page, and for a code of a later release.
    code: ClassVar[str] = ""

    def __init__(
        self,
        detail: str,
        status: int = 0,
        pointer: str | None = None,
        line: int | None = None,
        point: Sequence[float] | None = None,
        request_id: str | None = None,
    ) -> None:
        # Pickling calls the class with `args`, then restores the attributes.
        super().__init__(detail)
        self.detail = detail
        self.status = status
        self.pointer = pointer
        self.line = line
        self.point = None if point is None else tuple(point)
        self.request_id = request_id

    def __str__(self) -> str:
        places = {"pointer": self.pointer, "line": self.line, "point": self.point}
        known = ", ".join(f"{name} {place}" for name, place in places.items() if place)
        return f"{self.detail} ({known})" if known else self.detail


class MalformedError(ServiceError):
    """The request does not parse, or has an unknown option or key."""

    code = "malformed"


class BadExpressionError(ServiceError):
    """An expression does not parse, names no operand, or has no meaning."""

    code = "bad_expression"


class UnauthorizedError(ServiceError):
    """The token is missing or wrong."""

    code = "unauthorized"


class NotFoundError(ServiceError):
    """There is no such route."""

    code = "not_found"


class MethodNotAllowedError(ServiceError):
    """The route does not take this method."""

    code = "method_not_allowed"


class UploadTimeoutError(ServiceError):
    """The body came too slowly."""

    code = "upload_timeout"


class TooLargeError(ServiceError):
    """The body is over the service's `--max-body`."""

    code = "too_large"


class UnknownFormatError(ServiceError):
    """The body is in no format that the service reads."""

    code = "unknown_format"


class BadIndexError(ServiceError):
    """An index names no cell."""

    code = "bad_index"


class BadCoordinateError(ServiceError):
    """A coordinate is not finite, or is out of range."""

    code = "bad_coordinate"


class DimensionMismatchError(ServiceError):
    """Parts of the request disagree on the dimension, or on the reference system."""

    code = "dimension_mismatch"


class AmbiguousCellError(ServiceError):
    """A list of vertices determines no single cell."""

    code = "ambiguous_cell"


class OpenBoundaryError(ServiceError):
    """A model that must enclose something does not."""

    code = "open_boundary"


class CyclicReferenceError(ServiceError):
    """A definition holds itself."""

    code = "cyclic_reference"


class TooComplexError(ServiceError):
    """The request needs more cells, memory or nesting than the service allows."""

    code = "too_complex"


class HeadTooLargeError(ServiceError):
    """The URL and the headers are over the limit."""

    code = "head_too_large"


class InternalError(ServiceError):
    """A fault of the service's own, which cost only this request."""

    code = "internal"


class BusyError(ServiceError):
    """The service was still busy when the client stopped waiting."""

    code = "busy"


class DeadlineExceededError(ServiceError):
    """The computation ran past the service's `--deadline`."""

    code = "deadline_exceeded"


_BY_CODE = {kind.code: kind for kind in ServiceError.__subclasses__()}


def from_answer(status: int, body: bytes, request_id: str | None) -> ServiceError:
    """The exception for a failed answer, which is a problem document (RFC 9457) unless a proxy wrote it."""
    try:
        problem = json.loads(body)
        kind = _BY_CODE.get(problem["code"], ServiceError)
        place = (problem.get("pointer"), problem.get("line"), problem.get("point"))
        return kind(problem["detail"], status, *place, request_id)
    except (ValueError, KeyError, TypeError):
        kind = {413: TooLargeError, 503: BusyError}.get(status, ServiceError)
        page = body[:200].decode(errors="replace")
        return kind(f"HTTP {status}, and not from larchain: {page!r}", status, request_id=request_id)
