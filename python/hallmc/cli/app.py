"""The commands."""

import typer

from hallmc.cli import density_functional, monte_carlo
from hallmc.cli.info import info

app = typer.Typer(
    help="Quantum Monte Carlo of the spin-polarised 2D electron gas in a magnetic field.",
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("energy", help="The exchange-correlation energy per electron.")(monte_carlo.energy_or_gap)
app.command("gap", help="The quasiparticle gap, without the cyclotron energy.")(monte_carlo.energy_or_gap)
for command in (
    monte_carlo.tables,
    monte_carlo.structure,
    density_functional.xc,
    density_functional.dot,
    info,
):
    app.command()(command)
