"""The encoders of one stage of a syndrome coder. Each follows the `Search` protocol.

Each also counts its work for the model of time in `core/timing.py`.
"""
