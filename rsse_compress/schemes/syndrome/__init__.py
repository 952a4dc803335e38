"""Short blocks: `rsse`, `bch`, `grsse` and `cover`, which share one decoder."""
