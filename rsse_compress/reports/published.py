"""Figures from the literature, which this project cannot compute."""

#: For each radius, the fewest words of any known binary covering code of length 24, linear or not.
BEST_COVERING_24 = {
    1: 786432,
    2: 65536,
    3: 8192,
    4: 4096,
    5: 1024,
    6: 384,
    7: 128,
    8: 64,
    9: 28,
    10: 12,
}
COVERING_CREDIT = (
    "Gerzson Kéri's tables of bounds on covering codes, with later updates, "
    "as transcribed in florath/covering-codes-lean (BSD-3-Clause)"
)
PAPER = 'Zhao and Li, "Rejection-Sampled Linear Codes for Lossy Compression and Channel Simulation"'
POLARSIM_CREDIT = (
    "our simulation of the scheme of Sriramu, Barsz, Polito and Wagner (2024), "
    "with an ideal entropy coder"
)

#: What the paper states for BCH-RSSE, by block: bounds on its gap and on its mean iterations.
BCH_CLAIMS = {31: (0.045, 30), 63: (0.024, 2000)}
