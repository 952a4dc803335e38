import gzip
import io

import numpy as np
import pytest
from Bio import SeqIO
from hypothesis import given
from hypothesis import strategies as st

from rsse_compress.errors import InputError, OptionError
from tests.formats import plain
from tests.formats.reading import FORMS, cuts, read_all, seeded

RECORDS = ">one, with ACGT in its name\nACGTNNacgt\nRYAC\n\n>two\nGG-TTn\n"
BASES = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 2, 3, 3]


def genome(length, width=70):
    bases = np.frombuffer(b"ACGT", np.uint8)[np.random.default_rng(1).integers(0, 4, length)]
    lines = (bases[at : at + width].tobytes() + b"\n" for at in range(0, length, width))
    return b">genome\n" + b"".join(lines)


def test_only_the_bases_change():
    reading = read_all(RECORDS.encode())
    assert (reading.source.format, reading.source.alphabet) == ("fasta", 4)
    assert reading.values == BASES
    assert (
        reading.render([3] * 14)
        == b">one, with ACGT in its name\nTTTTNNtttt\nRYTT\n\n>two\nTT-TTn\n"
    )


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_bases_and_stays(form):
    reading = read_all(FORMS[form](RECORDS))
    assert (reading.source.format, reading.source.warning, reading.values) == ("fasta", None, BASES)
    changed = RECORDS.replace("ACGTNNacgt\nRYAC", "CCCCNNcccc\nRYCC").replace("GG-TT", "CC-CC")
    assert reading.render([1] * 14) == FORMS[form](changed)


def test_each_record_keeps_its_own_fourth_base():
    reading = read_all(b">rna\nACGU\n>no fourth\nAcg\n>dna\nACGT\n")
    assert reading.render([3] * 11) == b">rna\nUUUU\n>no fourth\nUuu\n>dna\nTTTT\n"


@pytest.mark.parametrize(
    ("data", "count"),
    [
        (b"ACGTTGCAACGTTGCA\nACGT\n", 20),
        (b";old comment\n>x\nACGT\n", 4),
        (b">x\n  1 acgtacgtac gtacg\n", 15),
        (b"\xef\xbb\xbf>x\nACGT\n" * 2, 8),
        (">x\nACGT\n".encode("utf-16") * 2, 8),
        (f">{'名' * 20}\n{'ACGT' * 30}\n".encode("utf-16-le"), 120),
        (b">x\nAC?T~\x1a", 3),
        (b">primer\nGTGYCAGCMGCCGCGGTAA\n", 17),
        (b">x\nNNNN\n", 0),
        (b">x\n", 0),
    ],
)
def test_untidy_files_are_recognised(data, count):
    reading = read_all(data)
    assert (reading.source.format, sum(reading.counts)) == ("fasta", count)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b">p\nGATTACAQLE\n", "line 2 has 'Q'"),
        (b"A title\r\n>p\r\nacgt\r\nlep\r\n", "line 4 has 'l'"),
        (b">short\nMKVAAGHTWYSDR\n", "half of the letters"),
        (genome(700_000) + b">p\nMKVLE\n", "line 10003 has 'L'"),
    ],
    ids=["first", "titled", "peptide", "late"],
)
def test_protein_is_refused_by_name(data, cause):
    with pytest.raises(InputError, match=f"{cause}.*protein"):
        read_all(data)


def test_wrong_options_are_refused():
    with pytest.raises(OptionError, match="alphabet is 4"):
        read_all(RECORDS.encode(), alphabet=2)
    with pytest.raises(InputError, match="not FASTA"):
        read_all(b"0101\n", format="fasta")


def test_biopython_reads_what_is_restored():
    data = RECORDS.encode() + genome(500)
    reading = read_all(gzip.compress(data), content=data)
    noise = reading.noise()
    before, after = (
        list(SeqIO.parse(io.StringIO(file.decode()), "fasta"))
        for file in (data, reading.render(noise))
    )
    assert [(r.description, len(r)) for r in after] == [(r.description, len(r)) for r in before]
    assert str(after[2].seq) == "".join("ACGT"[value] for value in noise[14:])


def test_the_skeleton_of_a_genome_is_tiny():
    (piece,) = read_all(genome(1_000_000)).pieces
    assert len(piece.skeleton) < 150


def test_a_masked_stretch_costs_the_same_however_many_lines_it_covers():
    data = genome(70_000)
    plain_size = len(read_all(data).pieces[0].skeleton)
    masked = data[:1000] + data[1000:60_000].lower() + data[60_000:]
    assert len(read_all(masked).pieces[0].skeleton) <= plain_size + 20


@st.composite
def files(draw):
    letters = draw(st.sampled_from(["ACGT", "ACGU", "ACGTacgtNn", "AAACCCGGGTTTacgtNRy-* "]))
    names = st.text("ACGTELP >;é1", max_size=12)
    text = ""
    for name, sequence, width in draw(
        st.lists(st.tuples(names, st.text(letters, max_size=90), st.integers(1, 30)), max_size=4)
    ):
        lines = [">" + name] + [sequence[at : at + width] for at in range(0, len(sequence), width)]
        ends = draw(st.lists(st.sampled_from(["\n", "\r\n", "\r", "\n\n"]), min_size=1, max_size=2))
        text += "".join(line + ends[index % len(ends)] for index, line in enumerate(lines))
    return ">first\nAAAAAAAACCCCCCCC\n" + text[: draw(st.sampled_from([None, -1]))]


@seeded
@given(files(), st.sampled_from(["latin-1", "utf-16-le", "utf-32-be"]), cuts)
def test_the_parser_equals_its_twin(text, encoding, cut):
    cells = plain.fasta_cells(text)
    reading = read_all(text.encode(encoding), **cut)
    assert reading.values == [cell[2] for cell in cells]
    if "U" in text:  # a record's fourth base is looked for only as far as a window reaches
        reading = read_all(text.encode(encoding), cut["want"])
    noise = reading.noise()
    assert reading.render(noise) == plain.respell(text, cells, noise).encode(encoding)
