"""The executors behind `--workers` and `--scheduler`, made to end cleanly whatever happens."""

import asyncio
import logging
import multiprocessing
import os
import signal
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from importlib.metadata import version
from multiprocessing.process import BaseProcess
from threading import Thread
from time import monotonic, sleep
from typing import Any, TypeAlias, TypeVar

from cvm_ref.common.arguments import InputError, whole
from cvm_ref.common.progress import Progress

T = TypeVar("T")
# What `simulate` is to be given.
Workers: TypeAlias = tuple[Executor | None, Progress]

_PATIENCE = 10.0  # Seconds to wait for a scheduler to answer, or to have a worker.


@contextmanager
def local_workers(count: int, progress: Progress) -> Iterator[Workers]:
    """`count` processes, or for a count of 1 this one."""
    limit = max(32, 2 * (os.cpu_count() or 1))
    if whole("workers", count, least=1) > limit:
        raise InputError(
            f"workers must be at most {limit} on this machine, and more than one for each core "
            "gains nothing; --scheduler reaches other machines"
        )
    if count == 1:
        yield None, progress
        return
    # Forking would copy the progress bar's thread and locks.
    pool = _Pool(count, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool, progress
    except BrokenExecutor:
        raise InputError("a worker process died, perhaps out of memory; try fewer") from None
    finally:
        pool.shutdown(cancel_futures=True)


class _Pool(ProcessPoolExecutor):
    """Ctrl-C reaches every process of a terminal's job. Only the parent is to hear it."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        # Workers start here and inherit the mask, which covers them while they import NumPy.
        with ExitStack() as stack:
            if hasattr(signal, "pthread_sigmask"):
                before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
            return super().submit(fn, *args, **kwargs)


def _start_worker() -> None:
    def outlive_nothing(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=outlive_nothing, args=[multiprocessing.parent_process()], daemon=True).start()


@contextmanager
def dask_workers(address: str, progress: Progress) -> Iterator[Workers]:
    """The workers of a running Dask scheduler. Dask itself redoes the tasks of one that is lost."""
    with _quiet_dask():
        client = _connect(address)
        done_before, since = -1, monotonic()

        def watch(task: str, done: int, total: int | None) -> None:
            # Dask would wait for ever on a scheduler that has hung, or lost its last worker.
            nonlocal done_before, since
            if done != done_before:
                done_before, since = done, monotonic()
            elif monotonic() - since > _PATIENCE / 2:
                _await_worker(client, address)
                since = monotonic()
            progress(task, done, total)

        from distributed import KilledWorker

        try:
            _await_worker(client, address)
            _check_installed(client)
            yield client.get_executor(pure=False), watch
        except InputError:
            raise
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise InputError(f"lost the Dask scheduler at {address}") from None
            if isinstance(error, KilledWorker | ImportError | RuntimeError):
                cause = _first_line(error)
                raise InputError(f"the Dask cluster could not run the trials: {cause}") from None
            raise
        finally:
            with suppress(OSError, CancelledError):
                client.close(timeout=1)


def _connect(address: str) -> Any:
    try:
        dask = import_module("distributed")
    except ImportError:
        raise InputError("--scheduler needs Dask: install cvm-ref with its [dask] extra") from None
    if not address.rpartition(":")[2].isdigit():
        raise InputError(f"--scheduler takes an address like tcp://HOST:8786, not {address!r}")

    async def identify() -> object:
        security = dask.Security().get_connection_args("client")
        async with dask.rpc(address, timeout=_PATIENCE, connection_args=security) as server:
            return (await asyncio.wait_for(server.identity(), _PATIENCE))["type"]

    cause = "something else answers there"
    # Ask first: a Client that meets anything but a scheduler hangs, then prints a traceback.
    try:
        if asyncio.run(identify()) == "Scheduler":
            return dask.Client(address, timeout=_PATIENCE, set_as_default=False)
    except OSError:
        cause = "no answer"
    except MemoryError:
        pass  # Dask has read another protocol's greeting as a length.
    except Exception as error:
        cause = _first_line(error)
    raise InputError(f"cannot reach a Dask scheduler at {address}: {cause}")


def _check_installed(client: Any) -> None:
    """A worker that cannot import a task shuts down, so find out before sending one."""
    ours = version("cvm-ref")
    found = client.run(version, "cvm-ref", on_error="return")
    found["its scheduler"] = None
    with suppress(ImportError):
        found["its scheduler"] = client.run_on_scheduler(version, "cvm-ref")
    for where, theirs in found.items():
        if theirs != ours:
            has = f"version {theirs}" if isinstance(theirs, str) else "none"
            raise InputError(f"the Dask cluster needs cvm-ref {ours} throughout; {where} has {has}")


def _await_worker(client: Any, address: str) -> None:
    deadline = monotonic() + _PATIENCE
    try:
        while not client.sync(client.scheduler.ncores, callback_timeout=_PATIENCE):
            if monotonic() > deadline:
                raise InputError(
                    f"the Dask scheduler at {address} has no workers; start one with `dask worker`"
                )
            sleep(0.1)
    except OSError:
        raise InputError(f"the Dask scheduler at {address} has stopped answering") from None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for the failures that are reported here in a line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # The stream, once a worker.
            yield
    finally:
        logging.disable(before)


def _first_line(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".splitlines()[0]
