import re
import warnings

import numpy as np
import pytest

import rsse_compress as rsse

RANDOM = np.random.default_rng(0)
SPARSE = RANDOM.random(100_000) < 0.01
GENOTYPES = RANDOM.choice(3, 100_000, p=[0.8, 0.19, 0.01]).astype(np.uint8)


def warned(data, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rsse.compress(data, level=1, **options)
    return " ".join(str(each.message) for each in caught if "rare symbol" in str(each.message))


@pytest.mark.parametrize(("data", "symbol"), [(SPARSE, 1), (~SPARSE, 0)])
def test_it_names_the_symbol_and_a_distortion_that_is_safe(data, symbol):
    words = warned(data)
    assert f"outnumber the rare symbol {symbol}" in words
    assert warned(data, distortion=re.search(r"distortion='(.*?)'", words)[1]) == ""


def test_ordered_values_are_pointed_to_near():
    assert "channel='near'" in warned(GENOTYPES, alphabet=3)
    assert warned(GENOTYPES, alphabet=3, channel="near", distortion=0.05) == ""


@pytest.mark.parametrize("options", [{"per_row": True}, {"block": 20}, {"scheme": "rsse"}], ids=str)
def test_near_is_not_advised_where_it_would_be_refused(options):
    words = warned(GENOTYPES.reshape(-1, 100), alphabet=3, **options)
    assert "rare symbol 2" in words and "near" not in words


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (np.zeros(9999, bool), {}),
        (RANDOM.random(9999) < 0.2, {}),
        (RANDOM.random(9999) < 0.5, {"distortion": 0.9, "channel": "symmetric"}),
        (SPARSE, {"distortion": 0}),
        (SPARSE, {"channel": "cover"}),
        (SPARSE[:500], {}),
        (SPARSE, {"matrix": [[0.5, 0.5], [0, 1]]}),
    ],
)
def test_it_is_silent_where_nothing_rare_drowns_unasked(data, options):
    assert warned(data, **options) == ""


def test_it_stands_first_for_a_filter_to_match():
    with pytest.warns(rsse.RSSEWarning, match="^errors will outnumber.*the noise saves nothing"):
        rsse.compress(SPARSE)


def test_chosen_errors_that_may_erase_the_data_are_named():
    with pytest.warns(rsse.RSSEWarning, match="may turn every symbol into 0") as caught:
        assert not rsse.decompress(rsse.compress(SPARSE, channel="cover")).any()
    gentler = re.search(r"distortion='(.*?)'", str(caught[0].message))[1]
    with warnings.catch_warnings(action="error"):
        for options in ({"distortion": gentler}, {"keep": [1]}):
            restored = rsse.decompress(rsse.compress(SPARSE, channel="cover", **options))
            assert restored[SPARSE].mean() > 0.7
