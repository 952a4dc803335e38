"""What the data is like: priors, and context mixing."""
