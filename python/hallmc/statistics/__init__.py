"""From samples to means with honest errors."""
