"""The encoders of one stage of a syndrome coder. Each follows the `Search` protocol.

Each also has a model of its time, in nanoseconds on one AVX2 core. The planner uses only these
fixed figures, so that a plan does not depend on the machine.
"""
