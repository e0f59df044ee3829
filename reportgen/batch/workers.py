"""Runs jobs here, on local processes or on a dask cluster, with a bounded number in flight."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass

from reportgen.batch.job import Done, Job, do_job
from reportgen.errors import DataError, UsageError, as_failure
from reportgen.tuning import collect_leftovers, tune_process

Finished = tuple[Job, Done]
_PATIENCE_S = 60


def _attempt(job: Job) -> Done:
    collect_leftovers()
    return do_job(job)


def _start_worker() -> None:
    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    tune_process()
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _local_pool(workers: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    # Polars and DuckDB keep threads, which a fork would not survive.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), initializer=_start_worker) as executor:
        try:
            yield executor
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:  # else it would wait for their jobs
                worker.kill()
            raise


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A worker that starts in here inherits that, so Ctrl-C is left to the owner even while the worker imports."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@dataclass(frozen=True)
class _Pool:
    executor: Executor
    in_flight: int
    is_alive: Callable[[], bool] = lambda: True


def _drain(jobs: Iterator[Job], pool: _Pool) -> Iterator[Finished]:
    """Ends early if the pool breaks. The jobs that it then held come back with a _LostWorkerError."""
    running: dict[Future[Done], Job] = {}
    broken = False
    while True:
        while not broken and len(running) < pool.in_flight and (job := next(jobs, None)):
            try:
                with _deaf_to_interrupts():
                    running[pool.executor.submit(_attempt, job)] = job
            except BrokenExecutor:
                broken = True
                yield job, Done(error=_LostWorkerError())
        if not running:
            return
        done, _ = wait(running, _PATIENCE_S, FIRST_COMPLETED)
        if not done and not pool.is_alive():
            raise DataError("the cluster has no workers left. Start some and run again; finished reports are kept.")
        for future in done:
            error = DataError("its work was cancelled by the scheduler.") if future.cancelled() else future.exception()
            broken |= isinstance(error, BrokenExecutor)
            error = _LostWorkerError() if isinstance(error, BrokenExecutor) else error
            yield running.pop(future), future.result() if error is None else Done(error=as_failure(error))


class _LostWorkerError(DataError):
    def __init__(self) -> None:
        super().__init__("its worker process died twice, perhaps for want of memory. Try --workers 1.")


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    try:
        from distributed import Client
    except ImportError as error:
        raise UsageError(
            "--scheduler needs the cluster extra. In reportgen's folder, run: pip install '.[cluster]'"
        ) from error
    try:
        client = Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DataError(f"the scheduler at {address} cannot be reached ({error}). Check --scheduler.") from error
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # a station's data is the job, by design
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_S)
        except TimeoutError as error:
            raise DataError(f"the scheduler at {address} has no workers. Start some with `dask worker`.") from error
        yield _Pool(
            client.get_executor(pure=False), sum(client.nthreads().values()) + 2, lambda: bool(client.nthreads())
        )


def run_jobs(
    jobs: Iterator[Job], count: int, workers: int | None, scheduler: str | None
) -> Generator[Finished, None, None]:
    """Each job with what it made or why it failed. A job is read from `jobs` only when there is room for it."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(workers or min(cores, 8), count)
    if scheduler and count:
        with _cluster(scheduler) as pool:
            yield from _drain(jobs, pool)
    elif workers <= 1:
        yield from ((job, _attempt(job)) for job in jobs)
    else:
        while True:
            lost = []
            with _local_pool(workers) as executor:
                for job, outcome in _drain(jobs, _Pool(executor, workers + 1)):
                    if isinstance(outcome.error, _LostWorkerError):
                        lost.append(job)
                    else:
                        yield job, outcome
            if not lost:
                return
            for job in lost:  # each alone, so that only the one that kills its worker fails
                with _local_pool(1) as executor:
                    yield from _drain(iter([job]), _Pool(executor, 1))
