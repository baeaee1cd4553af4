"""Private: configuration, the step registry, running, and the record of a run."""
