"""The parameter tables as text: one for each quantity and softening, as in the paper."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import polars as pl

from hallmc.statistics.estimate import with_error
from hallmc.tabulation.fits import COEFFICIENTS

FORMULA = "(a0 + a1 rs + a2 rs²)/(1 + b1 rs + b2 rs²)"


class TextTable(NamedTuple):
    quantity: str
    softening: float
    header: list[str]
    rows: list[list[str]]

    @property
    def title(self) -> str:
        return f"{self.quantity.capitalize()} at λ = {self.softening:g}, in e²/εa"


def text_tables(quantity: str, ours: pl.DataFrame, published: pl.DataFrame | None) -> Iterator[TextTable]:
    """Each published row follows ours."""
    terms = [name for name in COEFFICIENTS if quantity == "energy" or not name.endswith("2")]
    printed = {} if published is None else {(r["softening"], r["filling"]): r for r in published.to_dicts()}
    for softening in ours["softening"].unique(maintain_order=True):
        rows = []
        for fit in ours.filter(softening=softening).to_dicts():
            rows.append([fit["filling"], *["hallmc"] * bool(printed), *_cells(fit, terms)])
            if theirs := printed.get((softening, fit["filling"])):
                rows.append([fit["filling"], "paper", *_cells(theirs, terms)])
        yield TextTable(quantity, softening, ["ν", *["source"] * bool(printed), *terms], rows)


def _cells(fit: dict[str, Any], terms: list[str]) -> list[str]:
    # a1/b1 is the limit at large r_s, so the coefficients need more digits than their errors suggest.
    cells = [with_error(fit["a0"], fit["a0_error"]), *(f"{fit[name]:.7g}" for name in terms[1:])]
    return [
        cell + " (misprint)" * (name == fit.get("misprint")) for name, cell in zip(terms, cells, strict=True)
    ]


def markdown(tables: list[TextTable], convention: str) -> str:
    lines = [f"Fits of {FORMULA}, in the {convention} convention."]
    for table in tables:
        lines += ["", f"## {table.title}", ""]
        lines += [
            f"| {' | '.join(row)} |" for row in (table.header, ["---"] * len(table.header), *table.rows)
        ]
    return "\n".join(lines) + "\n"


def latex(tables: list[TextTable], convention: str) -> str:
    lines = []
    for table in tables:
        header = [
            r"$\nu$",
            *(name if name == "source" else f"${name[0]}_{name[1]}$" for name in table.header[1:]),
        ]
        lines += [
            r"\begin{table}",
            rf"\caption{{{table.quantity.capitalize()} at $\lambda = {table.softening:g}$, "
            rf"in $e^2/\epsilon a$ and the {convention} convention: "
            r"$(a_0 + a_1 r_s + a_2 r_s^2)/(1 + b_1 r_s + b_2 r_s^2)$.}",
            rf"\begin{{tabular}}{{{'l' * len(header)}}}",
            r"\hline",
            " & ".join(header) + r" \\ \hline",
            *(" & ".join(map(_latex_cell, row)) + r" \\" for row in table.rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    return "\n".join(lines)


def _latex_cell(cell: str) -> str:
    if cell[0].isalpha():
        return cell
    number, _, remark = cell.partition(" ")
    mantissa, _, exponent = number.partition("e")
    power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
    return f"${mantissa}{power}$ {remark}".strip()
