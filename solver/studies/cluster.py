"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from solver.errors import HetaroError, ScenarioError, require_type
from solver.version import __version__

ANSWER_SECONDS = 10.0


def _await_answer(address: str) -> None:
    """Dask's client would wait for ever on a port that accepts the connection but says nothing."""
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    async def greet() -> None:
        comm = await connect(address, ANSWER_SECONDS, **Security().get_connection_args("client"))
        await comm.close()

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
        thread.submit(asyncio.run, asyncio.wait_for(greet(), ANSWER_SECONDS)).result()


def _check_cluster(client: Any, address: str) -> None:
    def version() -> str:  # nested, so that it is sent whole to a machine that may lack Hetaro
        try:
            from solver.version import __version__ as found
        except ImportError:
            return "no Hetaro"
        return f"Hetaro {found}"

    try:
        client.wait_for_workers(1, timeout=ANSWER_SECONDS)
    except TimeoutError:
        raise HetaroError(f"the Dask scheduler at {address} has no workers; start one with `dask worker`") from None
    for machine, found in {address: client.run_on_scheduler(version), **client.run(version)}.items():
        if found != f"Hetaro {__version__}":
            raise HetaroError(f"Dask at {machine} has {found}; the whole cluster needs Hetaro {__version__}")


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """The executor of the Dask scheduler at `address`. The cluster goes on running after the block."""
    needs = "a Dask scheduler's address, such as tcp://127.0.0.1:8786"
    require_type("scheduler", address, str, needs)
    if not address.strip():  # Dask would start a cluster of its own
        raise ScenarioError(f"must be {needs}", "scheduler")
    try:
        from distributed import Client
    except ImportError:
        raise HetaroError(
            'a scheduler needs Dask; install the extra hetaro[dask]. In Hetaro\'s folder: pip install ".[dask]"'
        ) from None
    try:
        _await_answer(address)
        client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise ScenarioError(f"must be {needs}, not {address!r:.80} ({error})", "scheduler") from None
    except OSError:
        raise HetaroError(f"no Dask scheduler answered at {address} within {ANSWER_SECONDS:g} s") from None
    try:
        _check_cluster(client, address)
        yield client.get_executor(pure=False)
    except Exception as error:
        if client.status == "running":
            raise
        raise HetaroError(f"the Dask scheduler at {address} has stopped answering") from error
    finally:
        client.close()
