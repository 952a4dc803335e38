"""Priors for the coins, fitted to the input: one law, a law for each column, classes of rows."""
