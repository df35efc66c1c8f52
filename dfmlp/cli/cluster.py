"""`--scheduler`: an executor on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dfmlp.support.errors import InputError

_CONNECT_SECONDS = 10


@contextmanager
def with_cluster(options: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Give a command's options, with an `executor` in place of the scheduler's address."""
    options = dict(options)
    address = options.pop("scheduler", None)
    if address is None:
        yield options
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs dfmlp's `dask` extra: pip install distributed"
        ) from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        yield {**options, "executor": client.get_executor(pure=False)}
