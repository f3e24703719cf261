# The `Backend` protocol, and the functions that only tests call.
#
# Each layer uses only those before it: numerics, sphere, jastrow, interaction, states, estimators, samplers.
# A .pxd file declares what its module offers to others. One with no .pyx holds only inline functions.

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from .estimators.gradients cimport Gradients
from .estimators.kinetic cimport is_by_paper
from .estimators.recorder cimport Recorder
from .jastrow.factor cimport Jastrow
from .numerics.arithmetic cimport Complex
from .numerics.random cimport Stream, fill_uniforms
from .numerics.stop cimport Stop
from .samplers.sampler cimport Sampler
from .sphere.electrons cimport Electrons
from .sphere.harmonics cimport Harmonics, lowest_orbitals
from .sphere.spinor cimport Spinor
from .states.determinant.slater cimport Slater
from .states.family cimport Family
from .states.wavefunction cimport Wavefunction

from .estimators.energy import LocalEnergy
from .samplers.diffusion import Diffusion
from .samplers.metropolis import Metropolis
from .states.registry import make_exciton, make_family

SAMPLERS = {"metropolis": Metropolis, "diffusion": Diffusion}


def new_stop():
    """Return a flag through which one thread ends another's `advance`."""
    return Stop()


def instruction_set():
    return "scalar"


def advance(setup, walk, spinors, Py_ssize_t threads, Stop stop not None):
    """Walk chains of shape (chains, N, 2), and return their new spinors, records and acceptance."""
    moved = np.array(spinors, complex, order="C")
    if moved.ndim != 3 or moved.shape[2] != 2:
        raise ValueError(f"spinors must have the shape (chains, N, 2), not {moved.shape}")
    if walk.records < 0 or walk.interval < 0:
        raise ValueError(f"records and interval must not be negative, not {walk.records} and {walk.interval}")
    if walk.sampler not in SAMPLERS:
        raise ValueError(f"sampler must be one of {', '.join(SAMPLERS)}, not {walk.sampler!r}")
    chains, count, _ = moved.shape
    threads = max(1, min(threads, chains))
    kind = SAMPLERS[walk.sampler]
    samplers = [kind(setup, walk, Electrons(count, setup.down, stop)) for _ in range(threads)]
    cdef Recorder recorder = (<Sampler>samplers[0]).recorder
    records = np.zeros((chains, walk.records, recorder.width))
    acceptance = np.zeros(chains)

    def walk_share(first):
        samplers[first].walk(first, threads, moved, records, acceptance)

    if threads == 1:
        walk_share(0)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(walk_share, range(threads)))
    stop.check()
    return moved, recorder.named(records), acceptance


cdef Electrons placed_electrons(spinors, Py_ssize_t down):
    array = np.ascontiguousarray(spinors, complex)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"spinors must have the shape (N, 2), not {array.shape}")
    cdef Electrons electrons = Electrons(len(array), down, Stop())
    cdef const Complex[:, ::1] view = array
    electrons.place(<const Spinor*>&view[0, 0])
    return electrons


def evaluate(setup, spinors, bint exciton):
    """Return ln ψ, the potential energy of each interaction, and the local excess kinetic energy."""
    cdef Electrons electrons = placed_electrons(spinors, setup.down)
    cdef Family family = make_family(setup, electrons)
    cdef Wavefunction state = make_exciton(setup, family, is_by_paper(setup)) if exciton else family.ground
    cdef Jastrow jastrow = Jastrow(setup, electrons)
    cdef Gradients gradients = Gradients(state, jastrow)
    cdef Recorder recorder = LocalEnergy(setup, gradients)
    cdef double[::1] row = np.zeros(recorder.width)
    cdef Complex log_psi
    with nogil:
        state.recompute()
        gradients.update()
        recorder.record(&row[0])
        log_psi = state.log_value() - jastrow.alpha * jastrow.exponent
    electrons.stop.check()
    return log_psi, list(row[1:]), row[0]


def harmonics(Py_ssize_t flux, Py_ssize_t levels, Py_ssize_t raised, Complex u, Complex v):
    """Return (T⁺)^raised Y of the lowest levels at 2S = flux, in orbital order; raised = −1 gives T⁻Y."""
    if flux < 0 or levels < 1 or raised < -1:
        raise ValueError(f"need flux ≥ 0, levels ≥ 1 and raised ≥ −1, not {flux}, {levels} and {raised}")
    raised = min(raised, levels)  # any higher power gives 0 as well
    cdef Harmonics orbitals = Harmonics(flux, lowest_orbitals(flux, levels), raised)
    cdef Complex[::1] values = np.empty(orbitals.count, complex)
    orbitals.evaluate(Spinor(u, v), raised, &values[0])
    return list(values)


def uniforms(key, chain, sweep, Py_ssize_t count):
    """Return the first random numbers of one sweep of one chain."""
    cdef Stream stream
    stream.key[0], stream.key[1] = key
    stream.chain, stream.sweep = chain, sweep
    cdef double[::1] numbers = np.empty(count)
    fill_uniforms(stream, &numbers[0], count)
    return list(numbers)


def two_operator_ratio(Py_ssize_t flux, Py_ssize_t levels, spinors, Py_ssize_t m, Py_ssize_t n):
    """Return T⁻_m T⁺_n D/D for the determinant of the exciton of filled levels, by the paper's Appendix A."""
    cdef Electrons electrons = placed_electrons(spinors, 0)
    if flux < 0 or levels < 1 or electrons.count != levels * (flux + levels):
        raise ValueError(f"{electrons.count} electrons do not fill {levels} levels at flux {flux}")
    cdef Slater slater = Slater(electrons, 0, flux, levels, True)
    if not (0 <= m < slater.count and 0 <= n < slater.count):
        raise ValueError(f"m and n must be electrons from 0 to {slater.count - 1}, not {m} and {n}")
    with nogil:
        slater.recompute()
        slater.differentiate()
    return slater.two_operator_ratio(m, n)
