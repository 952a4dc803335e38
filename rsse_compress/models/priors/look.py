"""The old names of `statistics`."""

from rsse_compress.models.priors.statistics import SymbolStatistics as Look
from rsse_compress.models.priors.statistics import sample_statistics as look

__all__ = ["Look", "look"]
