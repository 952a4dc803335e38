"""Long binary blocks: `polar` and `walk`, which share one decoder."""
