"""Gaussian samples have their posterior's law, in every coding. A biased sender's do not.

RSSE_SEEDS=5 takes five times the seeds.
"""

import os

import numpy as np
import pytest
from scipy import stats

import rsse_compress as rsse
from rsse_compress.messages import atom_plan, atom_search, gaussian, keys, lattice, rejection
from rsse_compress.messages.atoms import AtomGroup, Pick
from rsse_compress.messages.code import StepWriter
from tests.laws import FAIL, PASS
from tests.messages.forcing import ATOMS, COINS, PLAIN, REJECTION, force

FACTOR = int(os.environ.get("RSSE_SEEDS", "1"))

MIXED = [0, 0, 0, 1, 30, -30, 30], [0.3, 1, 2.5, 0.01, 0.3, 1, 2.5]

#: The coding, the posterior's means and deviations against N(0, 1), and the number of messages.
CASES = {
    "plain": (PLAIN, *MIXED, 1000),
    "rejection": (REJECTION, [0, 0, 0, 1, -2, 30], [0.3, 1, 2.5, 0.5, 1, 1], 500),
    "coins": (COINS, np.tile(MIXED[0], 20), np.tile(MIXED[1], 20), 150),
    "coins, near the prior": (COINS, np.tile([0, 0.5, -1], 200), np.tile([1, 0.7, 1.3], 200), 150),
    "atoms": (ATOMS, [3, -2, 0, 0, 1], 1, 1000),
    "atoms, a mean of 0": (ATOMS, [0, 0, 0], 1, 150),
    "atoms, a small mean": (ATOMS, [0.3, 0, 0], 1, 150),
    "atoms, narrow and uneven": (ATOMS, [1, 0, -0.5, 0], [0.4, 0.4, 0.5, 0.8], 150),
    "atoms, wide and far": (ATOMS, [30, 0, -3], 6, 150),
    "atoms, 30 deviations": (ATOMS, [30, 0, 0], 1, 25),
    "atoms, in groups": (ATOMS, [9, -9, 9, 9, 0, 0], 1, 50),
}


def scores(monkeypatch, case, messages=None):
    """The noise in the posterior's deviations, by message, by step of two, and by coordinate."""
    coding, mean, std, usual = CASES[case]
    force(monkeypatch, coding)
    monkeypatch.setattr(atom_plan, "_WIDEST", 64)  # the beam changes only the size
    monkeypatch.setattr(atom_plan, "_MOST_ATOMS", 640 if "30" in case or "groups" in case else 128)
    monkeypatch.setattr(lattice, "_REJECTION_WORK", 12)
    monkeypatch.setattr(rejection, "_BLOCK_WORK", 10)
    samples = []
    for seed in range(messages or FACTOR * usual):
        sender = rsse.Sender(seed, threads=1)
        samples.append([sender.normal(mean, std, 0, 1) for _ in range(2)])
        if seed % 50 == 0 and not messages:
            receiver = rsse.Receiver(sender.finish(), seed)
            assert np.array_equal([receiver.normal(0, 1) for _ in range(2)], samples[-1])
    return (np.array(samples) - mean) / std


def two_sided(value, law):
    return 2 * min(law.cdf(value), law.sf(value))


def standard(values):
    """Whether they are independent and standard normal: in shape, in mean and in variance."""
    values = np.ravel(values)
    return min(
        stats.kstest(values, "norm").pvalue,
        two_sided(values.sum() / values.size**0.5, stats.norm),
        two_sided((values**2).sum(), stats.chi2(values.size)),
    )


def uncorrelated(products):
    """Of products that each have the mean 0 and the variance 1, in a column for each pair."""
    sums = products.sum(axis=0) / len(products) ** 0.5
    return stats.chi2.sf((sums**2).sum(), sums.size)


def p_values(noise, case):
    _, mean, std, _ = CASES[case]
    direction = np.divide(mean, std) + 1e-30
    basis = np.linalg.qr(np.c_[direction, np.eye(direction.size)])[0]
    flat = noise.reshape(-1, direction.size)
    turned, firsts = flat @ basis, flat[:, :7]
    rows, columns = np.triu_indices(firsts.shape[1], 1)
    kinds = np.unique(np.c_[np.broadcast_arrays(mean, std)], axis=0, return_inverse=True)[1]
    steps = (noise[:, 0] * noise[:, 1]).reshape(-1, 1), turned[::2, :1] * turned[1::2, :1]
    return {
        "along": standard(turned[:, 0]),
        "across": standard(turned[:, 1:]),
        "each": min(standard(flat[:, kinds.ravel() == kind]) for kind in range(kinds.max() + 1)),
        "covariance": uncorrelated(firsts[:, rows] * firsts[:, columns]),
        "steps": min(map(uncorrelated, steps)),
    }


@pytest.mark.parametrize("case", CASES)
def test_the_sample_fits_its_posterior(case, monkeypatch):
    found = p_values(scores(monkeypatch, case), case)
    assert min(found.values()) > PASS, found


def distort(monkeypatch, change):
    """The sender draws from `change(means, deviations)`."""
    parts = gaussian._standardised
    monkeypatch.setattr(
        gaussian, "_standardised", lambda *given: (change(*p) for p in parts(*given))
    )


def falls_short(monkeypatch):
    """Of the mean, as minimal random coding does."""
    distort(monkeypatch, lambda means, deviations: (0.8 * means, deviations))


def too_narrow(monkeypatch):
    distort(monkeypatch, lambda means, deviations: (means, 0.7 * deviations))


def shares_noise(monkeypatch):
    """Each coordinate keeps its law, but half of its variance is common to all."""
    random = np.random.default_rng(0)
    distort(monkeypatch, lambda m, s: (m + 0.5**0.5 * s * random.normal(), 0.5**0.5 * s))


def reuses_keys(monkeypatch):
    """As one message for each step does, under one seed."""
    child = keys.SenderKeys.child
    monkeypatch.setattr(keys.SenderKeys, "child", lambda self, first, *_: child(self, first))


@pytest.mark.parametrize("case", ["plain", "coins, near the prior", "atoms"])
@pytest.mark.parametrize(
    ("fault", "test"),
    [
        (falls_short, "along"),
        (too_narrow, "across"),
        (shares_noise, "covariance"),
        (reuses_keys, "steps"),
    ],
)
def test_each_test_fails_on_a_biased_sender(case, fault, test, monkeypatch):
    fault(monkeypatch)
    messages = 25 if "coins" in case else 100
    assert p_values(scores(monkeypatch, case, messages), case)[test] < FAIL


def test_too_coarse_a_lattice_fails(monkeypatch):
    monkeypatch.setattr(lattice, "PITCH", 8)
    assert p_values(scores(monkeypatch, "plain", 100), "plain")["each"] < FAIL


def test_an_aim_without_noise_fails(monkeypatch):
    monkeypatch.setattr(atom_search.Aim, "narrowed", lambda aim, to, _: aim._replace(deviation=to))
    assert p_values(scores(monkeypatch, "atoms", 50), "atoms")["along"] < FAIL


@pytest.mark.parametrize("greedy", [False, True])
def test_the_last_atom_has_the_law_that_it_is_given(greedy, monkeypatch):
    """Its share of the variance is too small for the tests above to see a fault in it."""
    if greedy:
        monkeypatch.setattr(keys, "exponentials", lambda key, count: np.eye(1, count)[0])
    aim, direction, found = atom_search.Aim(2.2, 0.65), np.ones(1), []
    for seed in range(FACTOR * 1000):
        key = keys.message_key(seed)
        group = AtomGroup(key, 0, 1, 1, 1)
        last = atom_search._last_atom(group, direction, aim, key.child(9))
        found.append(group.sample(Pick(0, 0, last))[0])
    p_value = standard((np.array(found) - aim.centre) / aim.deviation)
    assert p_value < FAIL if greedy else p_value > PASS


def test_the_choice_of_coding_does_not_see_the_seed(monkeypatch):
    """Here rejection sampling and atoms are close, and the first's price depends on dithers."""
    offered, plans = set(), gaussian.plans

    def noting(*given):
        found = list(plans(*given))
        offered.add(tuple((plan.coding, plan.expected_bits) for plan in found))
        return found

    monkeypatch.setattr(gaussian, "plans", noting)
    for seed in range(6):
        rsse.send_normal([-1.1, 1.6, 1.3, -0.3, -0.3, 1.0], 1, 0, 1, seed=seed)
    assert len(offered) == 1 and {REJECTION, ATOMS} <= dict(*offered).keys()


@pytest.mark.parametrize("std", [3, 6, 10, 20, 30])
def test_atoms_are_offered_only_where_they_reach_the_farthest_draw(std, monkeypatch):
    deviations = np.r_[std, np.ones(15)]
    offers = list(atom_plan.plans(np.zeros(16), deviations, {"segment": 63}, 1))
    assert bool(offers) == (std <= 10)
    normals = keys.normals
    monkeypatch.setattr(atom_plan, "normals", lambda *given: np.r_[8.6, normals(*given)[1:]])
    for plan in offers[:1]:
        quick = plan._replace(effort=plan.effort._replace(width=256))
        sample = quick.write(StepWriter(), keys.SenderKeys.of(1, None))
        assert abs(sample[0] - 8.6 * (std**2 - 1) ** 0.5) < 5


@pytest.mark.parametrize("coding", [PLAIN, ATOMS])
def test_private_seeds_alone_give_the_noise_along_the_mean(coding, monkeypatch):
    force(monkeypatch, coding)
    mean = np.full(16, 1.25)
    samples = [rsse.send_normal(mean, 1, 0, 1, 1, private_seed=own)[1] for own in range(60)]
    assert 0.7 < np.std(np.sum(samples, axis=1) / 4) < 1.3
