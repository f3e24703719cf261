"""`hallmc info`."""

import platform
from importlib.metadata import version

import polars as pl

from hallmc import backend
from hallmc.cli import flags
from hallmc.cli.flags import Format
from hallmc.cli.output import print_frame
from hallmc.host.cores import usable_cores
from hallmc.running.store import FORMAT


def info(form: flags.Output = Format.table) -> None:
    """Versions, back ends and the instruction set."""
    facts = {
        "hallmc": version("hallmc"),
        "back ends": ", ".join(backend.backends()),
        "instruction set": backend.load(backend.choose("auto")).instruction_set(),
        "threads": str(usable_cores()),
        "store format": str(FORMAT),
        "platform": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    } | {name: version(name) for name in ("numpy", "scipy", "polars")}
    print_frame(pl.DataFrame({"name": list(facts), "value": list(facts.values())}), form)
