"""Lends each call a workspace of its own, and keeps it for the next, whose memory is then ready."""

import os
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import byref, c_void_p

from ._core import check, library

# A shorter call cannot have filled much memory.
LONG_CALL = 0.05
# After a long call, a workspace serves for this many seconds, and is then freed.
LIFETIME = 5.0


class Workspace:
    """One of the core's, which is freed with the last reference to it."""

    def __init__(self, isa: str) -> None:
        self.handle = c_void_p()
        check(library.cspmwm_workspace_new(byref(self.handle)))
        # At exit, a daemon thread may still be using it.
        weakref.finalize(self, library.cspmwm_workspace_free, self.handle).atexit = False
        self.isa = isa
        self.doomed = self.retired = False


# Single operations on a list are atomic, so neither threads nor a fork need a lock.
_idle: list[Workspace] = []
os.register_at_fork(after_in_child=_idle.clear)


def _retire(workspace: Workspace) -> None:
    workspace.retired = True
    with suppress(ValueError):
        _idle.remove(workspace)


def _take() -> Workspace:
    isa = os.environ.get("CSPMWM_ISA", "")
    with suppress(IndexError):
        if (workspace := _idle.pop()).isa == isa:
            return workspace
    return Workspace(isa)


def _give_back(workspace: Workspace, seconds: float) -> None:
    if seconds > LONG_CALL and not workspace.doomed:
        workspace.doomed = True
        timer = threading.Timer(LIFETIME, _retire, [workspace])
        timer.daemon = True
        try:
            timer.start()
        except RuntimeError:  # no thread can be had, as at exit
            return
    _idle.append(workspace)
    if workspace.retired:
        _retire(workspace)


@contextmanager
def borrow_workspace() -> Iterator[c_void_p]:
    """Lend a workspace to one call. If that fails, the workspace is not kept."""
    workspace = _take()
    start = time.monotonic()
    yield workspace.handle
    _give_back(workspace, time.monotonic() - start)
