"""A compilation cache that cannot go stale, and what happens when a kernel is not in it."""

import atexit
import gc
import hashlib
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import event


@cache
def cache_folder(module: Path | None) -> str | None:
    """The first writable cache folder, or None.

    numba misses edits to a callee in another file, so the folder is named after all the kernels' source,
    and that of `module` if it keeps kernels elsewhere.
    """
    here = Path(__file__).parent
    sources = [*sorted(here.glob("*.py")), *filter(None, [module])]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in filter(None, (os.environ.get("NUMBA_CACHE_DIR"), str(here / "__pycache__"), user_cache)):
        folder = Path(root, f"msic-{digest[:12]}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


class _FirstCompilation(event.Listener):
    """Explains the pause when a kernel is compiled rather than loaded, and shortens it."""

    said = False
    depth = 0

    def on_start(self, event: Any) -> None:
        if self.depth or event.data["dispatcher"].py_func.__module__.startswith("msic."):
            self.depth += 1
            if self.depth == 1:  # the compiler makes millions of objects, and collecting takes a tenth of its time
                self.collecting = gc.isenabled()
                gc.disable()
            if not self.said:
                self.said = True
                kept = "kept for later runs" if cache_folder(None) else "no cache folder is writable to keep them"
                print(f"msic: compiling the estimators (up to half a minute; {kept}) ...", file=sys.stderr, flush=True)
                _compile_ahead()

    def on_end(self, event: Any) -> None:
        if self.depth:
            self.depth -= 1
            if self.depth == 0 and self.collecting:
                gc.enable()


def _compile_ahead() -> None:
    """Let a second core fill the cache with the kernels that this process will want later."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    folder = cache_folder(None)
    if folder and cores > 1 and sys.executable and not hasattr(sys, "frozen") and "MSIC_AHEAD" not in os.environ:
        environment = os.environ | {"MSIC_AHEAD": folder, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        command, quiet = [sys.executable, "-P", "-m", f"{__package__}.ahead"], subprocess.DEVNULL
        with suppress(OSError):
            helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
            atexit.register(lambda: (helper.kill(), helper.wait()))  # type: ignore[func-returns-value]


event.register("numba:compile", _FirstCompilation())
