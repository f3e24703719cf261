"""From samples to results: the α scan, diffusion, infinite N, and when to stop."""
