"""Finite fields, and the polynomials and matrices over them."""
