"""From a physical point to its samples: units of work, their schedule, workers and the store."""
