"""The encoders of one stage of a syndrome coder. Each follows the `StageSearch` protocol.

Each also counts its work for the model of time in `core/timing.py`.
"""
