"""What users ask for: energies, gaps, structure, samples and single configurations."""
