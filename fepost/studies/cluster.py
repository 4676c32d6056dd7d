"""Tasks on the workers of a Dask scheduler."""

import asyncio
import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from uuid import uuid4

from fepost.core import progress
from fepost.core.errors import InputError
from fepost.core.text import read_text
from fepost.core.version import __version__
from fepost.studies.journal import Answer, failed
from fepost.studies.pools import DIED, Pool, Task, grouped

CONNECT_SECONDS = 15
_IN_FLIGHT = 2000
_PLACE = "--scheduler"


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """``address`` is a URL, or the JSON file that ``dask scheduler --scheduler-file`` wrote."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("Dask is not installed", 'Run pip install "fepost[dask]"', place=_PLACE) from None
    address = _address_in(Path(address)) if address.endswith(".json") else address
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread has an event loop already
            thread.submit(asyncio.run, _greet(address)).result()
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        remedy = "Check that it runs, and give its address like tcp://host:8786"
        raise InputError(
            f"no scheduler answers at {address} ({str(error) or 'timed out'})", remedy, place=_PLACE
        ) from None
    with client:
        yield lambda tasks: _share(tasks, client)


def _address_in(file: Path) -> str:
    text = read_text(file)
    try:
        return str(json.loads(text)["address"])
    except (ValueError, KeyError, TypeError):
        raise InputError(
            "this names no scheduler", "Let `dask scheduler --scheduler-file` write it", file
        ) from None


async def _greet(address: str) -> None:
    """Dask's own timeout does not cover a peer that accepts the connection and then says nothing."""
    from distributed import Security
    from distributed.comm import connect

    connecting = connect(address, CONNECT_SECONDS, **Security().get_connection_args("client"))
    await (await asyncio.wait_for(connecting, CONNECT_SECONDS)).close()


def _share(tasks: Mapping[str, Task], client: Any) -> Iterator[tuple[str, Answer]]:
    """The scheduler itself gives the tasks of a lost worker to the others."""
    from distributed import KilledWorker, as_completed

    waiting = enumerate(key for keys in grouped(tasks).values() for key in keys)
    running, keys = as_completed(loop=client.loop), {}

    def submit(count: int) -> None:
        for rank, key in islice(waiting, count):
            name = f"fepost-{uuid4().hex}"
            keys[name] = key
            running.add(client.submit(_perform, tasks[key], __version__, key=name, priority=-rank))

    try:
        submit(_IN_FLIGHT)
        if keys and not client.nthreads():
            progress.report("Waiting for the scheduler's first worker")
        for future in running:
            try:
                answer = future.result()
            except KilledWorker:
                answer = failed(DIED)
            yield keys.pop(future.key), answer
            future.release()
            submit(1)
    except InputError:
        raise
    except Exception as error:  # Dask has many, for a lost connection and for what a worker cannot load
        remedy = (
            "Check that the scheduler runs, and that it and its workers have fepost. Then run the study again"
        )
        cause = f"the cluster failed ({type(error).__name__}: {' '.join(str(error).split())})"
        raise InputError(cause, remedy, place=_PLACE) from None


def _perform(task: Task, version: str) -> Answer:
    if version != __version__:
        cause = f"a worker has fepost {__version__}, but this is {version}"
        raise InputError(cause, "Install the same everywhere", place=_PLACE)
    return task()
