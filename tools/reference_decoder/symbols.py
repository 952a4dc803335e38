"""Section 5 of the specification: arithmetic on symbols."""

import functools
import math


class Arithmetic:
    def __init__(self, q: int) -> None:
        p = next(factor for factor in range(2, q + 1) if q % factor == 0)
        m = round(math.log(q, p))
        self.q, self.is_field = q, p**m == q
        self.base, self.places = (p, [p**i for i in range(m)]) if self.is_field else (q, [1])
        if len(self.places) > 1:
            cycles = (self.powers_of_x(tail) for tail in range(1, q) if tail % p)
            self.powers = next(cycle for cycle in cycles if len(cycle) == q - 1)
            self.logs = {value: log for log, value in enumerate(self.powers)}

    def add(self, a: int, b: int, times: int = 1) -> int:
        """a + times * b, for an integer `times`."""
        return sum((a // at + times * (b // at)) % self.base * at for at in self.places)

    def powers_of_x(self, tail: int) -> list[int]:
        """Modulo x^m + tail, until 1 comes again."""
        cycle = [1]
        while True:
            top, rest = divmod(cycle[-1], self.places[-1])
            if (following := self.add(rest * self.base, tail, -top)) == 1:
                return cycle
            cycle.append(following)

    def multiply(self, a: int, b: int) -> int:
        if len(self.places) == 1 or not (a and b):
            return a * b % self.q
        return self.powers[(self.logs[a] + self.logs[b]) % (self.q - 1)]

    def divide(self, a: int, b: int) -> int:
        return next(c for c in range(self.q) if self.multiply(c, b) == a)


arithmetic = functools.cache(Arithmetic)
