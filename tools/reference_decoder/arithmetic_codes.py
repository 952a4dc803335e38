"""Section 14 of the specification: arithmetic codes."""

from tools.reference_decoder.errors import require


class ArithmeticCode:
    def __init__(self, data: bytes) -> None:
        self.data, self.shifts = data, 0
        self.low, self.high, self.value = 0, 2**40 - 1, int.from_bytes(data[:5].ljust(5, b"\0"))

    def bit(self, chance: int) -> int:
        middle = self.low + ((self.high - self.low) * chance >> 16)
        bit = int(self.value <= middle)
        self.low, self.high = (self.low, middle) if bit else (middle + 1, self.high)
        while self.low >> 32 == self.high >> 32:
            following = self.data[5 + self.shifts : 6 + self.shifts] or b"\0"
            self.low, self.high = 256 * self.low % 2**40, 256 * self.high % 2**40 + 255
            self.value = 256 * self.value % 2**40 + following[0]
            self.shifts += 1
            require(self.shifts < len(self.data), "an arithmetic code is cut short")
        return bit

    def end(self) -> None:
        require(len(self.data) == self.shifts + 1, "an arithmetic code has the wrong size")


class Numbers(ArithmeticCode):
    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.slots: dict[tuple[int, int, int], tuple[int, int]] = {}

    def learnt_bit(self, *slot: int) -> int:
        chance, seen = self.slots.get(slot, (32768, 0))
        if bit := self.bit(chance):
            chance += (65472 - chance) // (seen + 2)
        else:
            chance -= (chance - 64) // (seen + 2)
        self.slots[slot] = chance, min(seen + 1, 62)
        return bit

    def read(self, context: int, high: int = 2**31) -> int:
        length, value = 0, 1
        while length < 30 and self.learnt_bit(context, length, 0):
            length += 1
        for _ in range(length):
            bit = self.learnt_bit(context, length, value) if value < 4 else self.bit(32768)
            value = 2 * value + bit
        require(value - 1 <= high, f"{value - 1} is above {high}")
        return value - 1
