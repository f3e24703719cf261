"""How samples are got: a run's identity, its schedule, the workers and the store."""
