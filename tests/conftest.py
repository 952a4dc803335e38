import gc

from hypothesis import HealthCheck, settings

gc.set_threshold(50_000)  # with numba and dask loaded, each full collection walks a million objects

# The first example of a test may wait for a kernel to compile.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
