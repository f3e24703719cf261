"""`hallmc xc` and `hallmc dot`."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import polars as pl
from typer import Exit, Option

import hallmc
from hallmc import arguments
from hallmc.api.keywords import Given
from hallmc.cli import FAILURE, flags
from hallmc.cli.flags import LIST, Format
from hallmc.cli.output import print_frame, save_plot
from hallmc.errors import InputValueError
from hallmc.host import files
from hallmc.physics import units
from hallmc.running import progress as bar

Model = Annotated[str, Option(help="hallmc, paper or rasolt-perrot.")]
Thickness = Annotated[float, Option(help="The layer's thickness, in effective Bohr radii.")]
Cusps = Annotated[bool, Option(help="Keep the cusps at the quantum Hall states.")]

TablesFolder = Annotated[
    str | None, Option(metavar="FOLDER", help="Build on these tables, which `hallmc tables --out` wrote.")
]

MAX_GRID = 4_000_000


def xc(
    filling: Annotated[list[str] | None, Option(help=f"Such as 1/3 or inf. {LIST}")] = None,
    rs: Annotated[list[str] | None, Option(help=f"The Landau-level mixing. {LIST}")] = None,
    density: Annotated[
        list[str] | None, Option(help=f"With --vorticity, instead of both, in atomic units. {LIST}")
    ] = None,
    vorticity: Annotated[list[str] | None, Option(help=LIST)] = None,
    model: Model = "hallmc",
    thickness: Thickness = 0.0,
    cusps: Cusps = False,
    tables: TablesFolder = None,
    plot: flags.Plot = None,
    export: Annotated[
        str | None,
        Option(
            metavar="FILE", help="Write the grid and its derivatives; in a .c file, the functional itself."
        ),
    ] = None,
    form: flags.Output = Format.table,
) -> None:
    """The exchange-correlation functional on a grid, with no sampling."""
    picture = flags.plot_file(plot)
    exported = None if export is None else files.writable_file("export", export)
    functional = _functional(model, thickness, cusps, tables)
    if density is None and vorticity is None:
        fine = plot is not None or export is not None
        usual = (
            ("1/7:2:1/140" if model == "paper" else "0.01:5:0.01") if fine else "1/7,1/5,1/3,2/5,1/2,2/3,1,2"
        )
        fillings = flags.numbers("filling", filling or usual)
        radii = flags.numbers("rs", rs or ("0.25:50:0.25" if export else "0,2,5,10,20"))
        nu, r = _mesh(fillings, radii)
        with np.errstate(divide="ignore", invalid="ignore"):
            n = 1 / (np.pi * r**2)
            v = 2 * np.pi * n / nu
    elif density is None or vorticity is None or filling or rs:
        raise InputValueError("give density and vorticity together, and then neither filling nor rs")
    else:
        densities = arguments.number_list("density", flags.numbers("density", density), above=True)
        vorticities = arguments.number_list("vorticity", flags.numbers("vorticity", vorticity), -1e300)
        n, v = _mesh(densities, vorticities)
        with np.errstate(divide="ignore", over="ignore"):
            nu, r = 2 * np.pi * (n / np.abs(v)), 1 / np.sqrt(np.pi) / np.sqrt(n)

    energy = functional.energy(nu, r)
    grid = pl.DataFrame({"filling": nu, "rs": r, "energy": energy} | _potentials(functional, nu, n, v))
    if exported is None:
        print_frame(grid.fill_nan(None), form)
    elif exported.suffix.lower() == ".c":
        functional.export(exported)
    else:
        _export(exported, grid, repr(functional))
    save_plot(picture, grid)


def _functional(model: Any, thickness: float, cusps: bool, tables: str | None) -> "hallmc.Functional":
    own = None if tables is None else hallmc.load_tables(tables)
    return hallmc.Functional(model=model, thickness=thickness, cusps=cusps, tables=own)


def _mesh(slow: list[float], fast: list[float]) -> list[Any]:
    if len(slow) * len(fast) > MAX_GRID or np.isnan([*slow, *fast]).any():
        raise InputValueError(
            f"the grid must hold at most {MAX_GRID} points, and no NaN; it is {len(slow)} by {len(fast)}"
        )
    return [axis.ravel().astype(float) for axis in np.meshgrid(slow, fast, indexing="ij")]


def _potentials(functional: Any, filling: Any, n: Any, v: Any) -> dict[str, Any]:
    """NaN where r_s or ν is 0, since atomic units then have no finite density or vorticity."""
    n, v = (np.where(np.isfinite(n) & np.isfinite(v) & (filling > 0), x, np.nan) for x in (n, v))
    return {"density": n, "vorticity": v} | dict(functional.compute(n, v))


def _export(path: Path, grid: pl.DataFrame, description: str) -> None:
    nu, rs, energy, vrho, vvort = (pl.col(name) for name in ("filling", "rs", "energy", "vrho", "vvort"))
    by_log_filling = -2 * np.pi * vvort * pl.col("vorticity").sign() * rs / nu
    grid = grid.with_columns(
        denergy_dfilling=by_log_filling / nu,
        denergy_drs=(3 * energy + 2 * by_log_filling - 2 * vrho * rs) / rs,
    )
    if not np.isfinite(grid.to_numpy()).all():
        raise InputValueError("export needs a grid whose rs and filling are finite and above 0")
    header = [
        f"hallmc {hallmc.__version__}, {description}",
        "energy is in e^2/(eps a); density, vorticity, zk, vrho and vvort are in effective atomic units",
        f"{len(grid)} rows, in which the second variable of the grid runs fastest",
        " ".join(grid.columns),
    ]
    with tempfile.TemporaryDirectory() as scratch:  # under its own name, by which NumPy compresses it
        np.savetxt(Path(scratch, path.name), grid.to_numpy(), fmt="%23.15e", header="\n".join(header))
        files.write({path: Path(scratch, path.name).read_bytes()})


def dot(
    electrons: Annotated[int, Option(help="Their number.")],
    confinement: Annotated[float | None, Option(help="The parabola's level spacing, in meV.")] = None,
    field: Annotated[list[str] | None, Option(help=f"In tesla. {LIST}")] = None,
    material: Annotated[str | None, Option(help="GaAs, unless --mass and --dielectric are given.")] = None,
    mass: Annotated[float | None, Option(help=Given.mass.help)] = None,
    dielectric: Annotated[float | None, Option(help=Given.dielectric.help)] = None,
    thickness_nm: Annotated[float | None, Option(help="The layer's thickness, in nm.")] = None,
    omega0: Annotated[
        float | None, Option(help="Instead of --confinement, in effective atomic units.")
    ] = None,
    omega_c: Annotated[list[str] | None, Option(help=f"With --omega0, instead of --field. {LIST}")] = None,
    thickness: Thickness = 0.0,
    angular_momentum: Annotated[int | None, Option(help="Rather than the ground state's.")] = None,
    interaction: Annotated[float, Option(help="Scales the Hartree and exchange-correlation terms.")] = 1.0,
    model: Model = "hallmc",
    cusps: Cusps = False,
    tables: TablesFolder = None,
    plot: flags.Plot = None,
    progress: Annotated[bool | None, Option(help=Given.progress.help)] = None,
    form: flags.Output = Format.table,
) -> None:
    """A parabolic quantum dot at one field or several. Exits with 1 if any is not reliable."""
    picture = flags.plot_file(plot)
    real = any(x is not None for x in (confinement, field, material, mass, dielectric, thickness_nm))
    if (confinement if real else omega0) is None or (real and (omega0 is not None or omega_c or thickness)):
        raise InputValueError(
            "give either confinement (meV), with field, material and thickness-nm, "
            "or omega0, with omega-c and thickness in effective atomic units"
        )
    name = "field" if real else "omega_c"
    fields = arguments.number_list(name, flags.numbers(name, field or omega_c or "0"), -1e6, 1e6)
    hartree, frequencies = 1.0, fields
    if real:
        medium = units.parse_material(material or (None if mass and dielectric else "GaAs"), mass, dielectric)
        hartree = medium.hartree_mev
        omega0 = arguments.number("confinement", confinement, above=True) / hartree
        thickness = arguments.number("thickness_nm", thickness_nm or 0) / medium.bohr_nm
        units.check_field(max(fields, key=abs), "field")
        units.check_length(thickness_nm or 0, "thickness_nm")
        frequencies = [medium.cyclotron_mev(tesla) / hartree for tesla in fields]
    functional = _functional(model, thickness, cusps, tables)
    options: dict[str, Any] = {
        "functional": functional,
        "angular_momentum": angular_momentum,
        "interaction": interaction,
    }

    rows, profiles = [], []
    with bar.Progress(bar.wanted_by_default() if progress is None else progress) as shown:
        shown.plan("solving", len(fields))
        for value, frequency in zip(fields, frequencies, strict=True):
            found = hallmc.solve_dot(electrons, omega0 or 0.0, frequency, **options)
            both = (found, found.ionised or found)  # the chemical potential needs them
            rows.append(
                {"electrons": electrons, name: value, "omega0": omega0, "omega_c": frequency}
                | {"energy": found.energy * hartree, "chemical_potential": found.chemical_potential * hartree}
                | {"angular_momentum": found.angular_momentum, "unit": "meV" if real else "hartree"}
                | {flag: all(getattr(each, flag) for each in both) for flag in ("converged", "reliable")}
            )
            profiles.append(_in_laboratory_units(found.profile, medium) if real else found.profile)
            shown.advance(1)
    sweep = pl.DataFrame(rows)
    # Scripts read these columns, so the last appears only if it adds something.
    print_frame(sweep.drop("reliable") if sweep["reliable"].equals(sweep["converged"]) else sweep, form)
    save_plot(picture, sweep, profiles)
    if not sweep["reliable"].all():
        raise Exit(FAILURE)


def _in_laboratory_units(profile: pl.DataFrame, medium: units.Material) -> pl.DataFrame:
    """nm, cm⁻² and 1/(nm ps)."""
    return profile.select(
        pl.col("radius") * medium.bohr_nm,
        pl.col("density") * (1e7 / medium.bohr_nm) ** 2,
        pl.col("physical_current") * medium.hartree_mev / units.HBAR_MEV_PS / medium.bohr_nm,
    )
