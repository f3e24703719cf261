# Which wavefunction a model names. A new state needs its own file and a line here.


cdef Wavefunction make_state(model, Electrons electrons, bint exciton):
    if model.estimator not in ("fast", "paper"):
        raise ValueError(f"estimator must be 'fast' or 'paper', not {model.estimator!r}")
    if model.order < 1:
        raise ValueError(f"order must be at least 1, not {model.order}")
    if model.family == "filled":
        return Filled(electrons, model.order, exciton)
    if model.family == "jain":
        return Jain(electrons, model.order, exciton)
    if model.family != "laughlin":
        raise ValueError(f"family must be 'laughlin', 'filled' or 'jain', not {model.family!r}")
    if not exciton:
        return Laughlin(electrons, model.order)
    if model.estimator == "fast":
        return LaughlinExciton(electrons, model.order)
    if model.order == 1:
        return UnprojectedExciton(electrons, 1)
    return ProjectedExciton(electrons, model.order)
