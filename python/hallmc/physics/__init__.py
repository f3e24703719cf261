"""The system on the sphere: states, interactions, conventions and units. Nothing here samples."""
