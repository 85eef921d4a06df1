"""Say what to do when a panel within the limits does not fit in this machine."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_INSIDE = ContextVar("inside", default=False)


class OutOfMemoryError(MemoryError, ValueError):
    """The data or the options need more memory than the process may have."""


@contextmanager
def explained_if_short() -> Iterator[None]:
    """Explain a `MemoryError` once it reaches the user's own call.

    Inner calls leave it alone, or it would pass for data that they cannot test.
    """
    nested, token = _INSIDE.get(), _INSIDE.set(True)
    try:
        yield
    except MemoryError as error:
        if nested:
            raise
        raise OutOfMemoryError(
            f"There is not enough memory ({str(error).rstrip('.')}). A default fit "
            "needs about 10 to 30 times the size of the data, and more with many lags "
            "or breaks. Use fewer of those, fewer entities or periods, or "
            "inference='asymptotic'."
        ) from None
    finally:
        _INSIDE.reset(token)
