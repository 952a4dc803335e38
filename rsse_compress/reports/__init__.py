"""Measurements of rate and distortion, beside baselines and bounds, as tables and plots."""
