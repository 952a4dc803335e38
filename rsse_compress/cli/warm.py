"""rsse warm."""

from rsse_compress.cli import options as flags
from rsse_compress.cli.console import Console

_BAR_STEPS = 1000  # the number of kernels to compile is known only once the first is done


def warm(quiet: flags.Quiet = False, no_progress: flags.NoProgress = False) -> int:
    """Compile the kernels now, so that no later run waits for them.

    It fills the cache with those that the installation has not built for this processor.

    Examples:
      rsse warm     once, after installing from source
      rsse warm -q  in the recipe of an image, so that no worker compiles
    """
    from rsse_compress.kernels.runtime import warming

    console = Console(quiet, no_progress=no_progress)
    shown = 0
    with console.progress("compiling", _BAR_STEPS, in_bytes=False) as advance:

        def progress(done: int, total: int) -> None:
            nonlocal shown
            reached = _BAR_STEPS * done // total
            advance(reached - shown)
            shown = reached

        built, cached, compiled, folder = warming.warm(progress)
    line = f"{built + cached + compiled} kernels: {built} built in, {cached} cached"
    console.note(f"{line}, {compiled} compiled" + (f"; the cache is {folder}" if folder else ""))
    return 0
