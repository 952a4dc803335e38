"""From options to a plan, one way: `options`, `request`, `offers`, `choose`, `plan`."""
