"""One step of Blahut and Arimoto's iteration: the best test channel for some laws, and its outputs.

The channel gives y for x in proportion to law(y) times the likelihood of that change. The outputs
are then the best laws for that channel, so each step lowers the bits.
"""

import functools
from dataclasses import dataclass

import numpy as np

from rsse_compress.core.arrays import Cube, Floats, Matrix
from rsse_compress.models.priors.arithmetic import log2, product, total
from rsse_compress.models.steering.bounds import ExpectedErrors
from rsse_compress.models.steering.prices import PriceLevels


@dataclass(frozen=True)
class PricedChannel:
    """Its tables are by law, level and input."""

    laws: Matrix[np.float64]
    prices: PriceLevels

    @functools.cached_property
    def odds(self) -> Cube[np.float64]:
        """Of an error."""
        return self._masses / self.laws[:, None]

    def outputs(self, errors: ExpectedErrors) -> Matrix[np.float64]:
        """The expected counts of output symbols, by law."""
        wrong = self._summed(errors, errors.wrong)
        right = np.maximum(self._summed(errors, None) - wrong, 0).cumsum(axis=1)[:, -1]
        by_change = self.prices.likelihoods.reshape(-1, self.laws.shape[1])
        shares = self._per_mass(wrong).reshape(len(self.laws), -1)
        return right + self.laws * product(shares, by_change)

    def information(self, errors: ExpectedErrors) -> float:
        """The divergence of the outputs from the laws, in bits, which is what coins cost."""
        lossless = total(self._summed(errors, None) * -log2(self.laws)[:, None])
        return max(lossless - errors.saving - self.charge(errors), 0)

    def charge(self, errors: ExpectedErrors) -> float:
        """The cost of the changes at their prices, in bits."""
        wrong = self._summed(errors, errors.wrong)
        return total(self._mean_over_changes(self.prices.charges) * wrong)

    def cost(self, errors: ExpectedErrors, importance: Floats) -> float:
        weighed = self._summed(errors, errors.wrong * importance)
        return total(self._mean_over_changes(self.prices.costs) * weighed)

    @functools.cached_property
    def _masses(self) -> Cube[np.float64]:
        return self._over_outputs(self.prices.likelihoods)

    def _over_outputs(self, values: Cube[np.float64]) -> Cube[np.float64]:
        return np.ascontiguousarray(product(values, self.laws.T).transpose(2, 0, 1))

    def _per_mass(self, values: Cube[np.float64]) -> Cube[np.float64]:
        return values / np.where(self._masses > 0, self._masses, 1)

    def _mean_over_changes(self, values: Floats) -> Cube[np.float64]:
        return self._per_mass(self._over_outputs(self.prices.likelihoods * values))

    def _summed(self, errors: ExpectedErrors, values: Floats | None) -> Cube[np.float64]:
        sums = np.bincount(errors.cells, values, self.odds.size)
        return sums.astype(float, copy=False).reshape(self.odds.shape)
