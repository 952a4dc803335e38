import io
import re

import numpy as np
import pytest

from rsse_compress.errors import OptionError
from rsse_compress.formats import TableOptions, open_source
from tests.formats.reading import FORMS, read_all


def records(letters, width=25):
    rows = np.random.default_rng(0).choice(list(letters), (12, 60))
    lines = [re.findall(f".{{1,{width}}}", "".join(row)) for row in rows]
    return "".join(f">strain 10{n}\n" + "\n".join(row) + "\n" for n, row in enumerate(lines))


@pytest.mark.parametrize(
    ("letters", "symbols", "options"),
    [
        ("01", "01", {}),
        ("000111?-", "01", {}),
        ("0123N-", "0123", {}),
        ("12?", "12", {}),
        ("0129", "012", {}),
        ("0125", "012", {"table": TableOptions(missing=5)}),
        ("01", "0123", {"alphabet": 4}),
    ],
)
@pytest.mark.parametrize("cut", [{}, {"want": 24, "window": 37}])
def test_the_digits_of_the_records_are_the_symbols(letters, symbols, options, cut):
    text = records(letters)
    reading = read_all(text.encode(), **options, **cut)
    source = reading.source
    assert (source.format, source.value_names, source.period) == ("fasta", tuple(symbols), 60)
    noise = iter(reading.noise())
    expected = re.sub(
        rf">.*|([{symbols}])", lambda found: symbols[next(noise)] if found[1] else found[0], text
    )
    assert reading.render(reading.noise()).decode() == expected
    assert bool(source.late_warning) == ("9" in letters)


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_the_text_changes_no_symbol(form):
    text = records("0101?-")
    assert read_all(FORMS[form](text)).values == read_all(text.encode()).values


def test_qualities_and_numbered_bases_are_not_digits():
    qualities = b">read\n" + b"40 38 12 7 33 40\n" * 9
    assert open_source(io.BytesIO(qualities)).format != "fasta"
    assert read_all(b">x\n1 acgtacgtac gtacgtacgt\n21 acgt\n").source.value_names == tuple("ACGT")


def test_options_that_do_not_fit_are_refused():
    with pytest.raises(OptionError, match="alphabet=11 is more than the digits"):
        read_all(records("01").encode(), alphabet=11)
    with pytest.raises(OptionError, match="missing is for tables"):
        read_all(records("ACGT").encode(), table=TableOptions(missing="N"))
