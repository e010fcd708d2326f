"""Exact arrangements, triangulations and Boolean chains, computed by a larchain service."""

from .answers import BooleanResult, Booleans, Chain, Locations
from .arrays import Ragged, Records
from .client import Client
from .complex import Complex, Origin
from .errors import (
    AmbiguousCellError,
    BadCoordinateError,
    BadExpressionError,
    BadIndexError,
    BusyError,
    CyclicReferenceError,
    DeadlineExceededError,
    DimensionMismatchError,
    HeadTooLargeError,
    InternalError,
    LarchainError,
    LarchainWarning,
    MalformedError,
    MethodNotAllowedError,
    NotFoundError,
    OpenBoundaryError,
    ServiceError,
    StartError,
    TooComplexError,
    TooLargeError,
    UnauthorizedError,
    UnknownFormatError,
    UnreachableError,
    UploadTimeoutError,
)
from .options import DEFAULT_FIELDS
from .request import Model
from .service import LocalService
from .transport import Response

__all__ = [
    "AmbiguousCellError",
    "BadCoordinateError",
    "BadExpressionError",
    "BadIndexError",
    "BooleanResult",
    "Booleans",
    "BusyError",
    "Chain",
    "Client",
    "Complex",
    "CyclicReferenceError",
    "DEFAULT_FIELDS",
    "DeadlineExceededError",
    "DimensionMismatchError",
    "HeadTooLargeError",
    "InternalError",
    "LarchainError",
    "LarchainWarning",
    "LocalService",
    "Locations",
    "MalformedError",
    "MethodNotAllowedError",
    "Model",
    "NotFoundError",
    "OpenBoundaryError",
    "Origin",
    "Ragged",
    "Records",
    "Response",
    "ServiceError",
    "StartError",
    "TooComplexError",
    "TooLargeError",
    "UnauthorizedError",
    "UnknownFormatError",
    "UnreachableError",
    "UploadTimeoutError",
]
