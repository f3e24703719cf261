# Which recorder measures each observable.

from ..states.family cimport Family
from .energy cimport EnergyRecorder, is_by_paper

from .gap import FastGapRecorder, PaperGapRecorder
from .structure import StructureRecorder


def make_recorder(setup, Family family, jastrow):
    by_paper = is_by_paper(setup)
    if setup.observable == "energy":
        return EnergyRecorder(setup, family.ground, jastrow)
    if setup.observable == "exciton":
        return EnergyRecorder(setup, family.exciton(False), jastrow)
    if setup.observable == "gap":
        return (PaperGapRecorder if by_paper else FastGapRecorder)(setup, family, jastrow)
    if setup.observable == "structure":
        return StructureRecorder(family.ground, setup.bins, setup.moments)
    raise ValueError(f"observable must be energy, exciton, gap or structure, not {setup.observable!r}")
