"""From a request to a snapshot: opening a clone, mining it, and the caches."""
