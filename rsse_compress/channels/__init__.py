"""Noise laws, their decomposition into uniform states, and lower bounds on simulating them."""
