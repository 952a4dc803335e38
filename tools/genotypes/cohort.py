"""A made-up cohort, and plain writers of each format that follow its specification."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

MISSING = -1
_FOUNDERS, _SWITCH, _MUTATION = 60, 0.02, 0.0005

_VCF_HEADER = """\
##fileformat=VCFv4.2
##INFO=<ID=AC,Number=A,Type=Integer,Description="Allele count">
##INFO=<ID=AN,Number=1,Type=Integer,Description="Called alleles">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
##FORMAT=<ID=DP,Number=1,Type=Integer,Description="Depth">
##FORMAT=<ID=GQ,Number=1,Type=Integer,Description="Genotype quality">
"""
VCF_LABELS = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"
_HAPMAP_LABELS = "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode"


@dataclass
class Cohort:
    #: By site, sample and copy: the number of an allele, or `MISSING`.
    calls: NDArray[np.int8]
    alleles: list[str]  # by site: its bases, the reference first
    chromosomes: list[str]
    positions: list[int]
    names: list[str]

    @classmethod
    def of(cls, calls: NDArray[np.int8], seed: int = 0) -> "Cohort":
        """With labels like those of an array's sites: uneven steps, and names in no order."""
        random, sites = np.random.default_rng(seed), len(calls)
        counts = np.maximum(calls.max(axis=(1, 2)) + 1, 2)
        orders = random.permuted(np.tile(list("ACGT"), (sites, 1)), axis=1)
        return cls(
            calls,
            ["".join(order[:count]) for order, count in zip(orders, counts, strict=True)],
            ["22"] * sites,
            (16_050_000 + np.cumsum(random.geometric(1 / 4000, sites))).tolist(),
            [f"rs{number}" for number in 10**5 + random.choice(10**8, sites, replace=False)],
        )

    @classmethod
    def of_counts(cls, counts: NDArray[np.uint8]) -> "Cohort":
        """From the copies of the second allele, by site and sample."""
        return cls.of(np.stack([counts > 1, counts > 0], axis=2).astype(np.int8))

    @classmethod
    def drawn(
        cls, sites: int, samples: int, missing: float = 0, third: float = 0, seed: int = 0
    ) -> "Cohort":
        """Haplotypes are mosaics of a few founders. A share `third` of sites has three alleles."""
        random = np.random.default_rng(seed)
        founders = random.random((sites, _FOUNDERS)) < random.beta(0.4, 1.2, (sites, 1))
        calls = np.empty((sites, 2 * samples), np.int8)
        copied = random.integers(_FOUNDERS, size=2 * samples)
        for site, founder in enumerate(founders):
            switches = np.flatnonzero(random.random(copied.size) < _SWITCH)
            copied[switches] = random.integers(_FOUNDERS, size=switches.size)
            calls[site] = founder[copied] ^ (random.random(copied.size) < _MUTATION)
            if random.random() < third:
                calls[site, random.random(copied.size) < 0.2] = 2
        calls = calls.reshape(sites, samples, 2)
        if missing:
            calls[random.random((sites, samples)) < missing] = MISSING
        return cls.of(calls, seed)

    @property
    def samples(self) -> list[str]:
        return [f"S{number}" for number in range(self.calls.shape[1])]

    def pedigree(self) -> list[list[str]]:
        """Family, sample, father, mother, sex and phenotype."""
        return [
            [f"F{number // 3}", name, "0", "0", "12"[number % 2], "12"[number % 5 % 2]]
            for number, name in enumerate(self.samples)
        ]

    def site_labels(self) -> Iterator[list[str]]:
        """Chromosome, name, distance and position."""
        for site, name in enumerate(self.names):
            yield [self.chromosomes[site], name, "0", str(self.positions[site])]

    def vcf_header(self) -> str:
        contigs = "".join(f"##contig=<ID={name}>\n" for name in dict.fromkeys(self.chromosomes))
        names = VCF_LABELS.split() + self.samples
        return _VCF_HEADER + contigs + "\t".join(names) + "\n"

    def vcf_labels(self, site: int, has_counts: bool = False) -> list[str]:
        """The eight fields before FORMAT."""
        calls, (reference, *others) = self.calls[site], self.alleles[site]
        info = "."
        if has_counts:
            counts = (str((calls == allele + 1).sum()) for allele in range(len(others)))
            info = f"AC={','.join(counts)};AN={(calls >= 0).sum()}"
        place = [self.chromosomes[site], str(self.positions[site]), self.names[site]]
        return [*place, reference, ",".join(others) or ".", ".", "PASS", info]

    def vcf_calls(self, site: int, mark: str = "/", has_depths: bool = False) -> str:
        """FORMAT and the samples. Unphased alleles are in rising order; men are haploid on X."""
        calls = self.calls[site] if mark == "|" else np.sort(self.calls[site])
        letters = np.where(calls < 0, ord("."), calls + ord("0"))
        fields = [f"{first:c}{mark}{second:c}" for first, second in letters.tolist()]
        if self.chromosomes[site] == "X":
            fields[::2] = [field[0] for field in fields[::2]]
        if has_depths:
            depths = np.random.default_rng(site).poisson(20, len(fields)).tolist()
            fields = [f"{a}:{b}:{min(3 * b, 99)}" for a, b in zip(fields, depths, strict=True)]
        return "\t".join(["GT:DP:GQ" if has_depths else "GT", *fields])

    def vcf(self, mark: str = "/", has_depths: bool = False) -> str:
        return self.vcf_header() + "".join(
            "\t".join([*self.vcf_labels(site, has_depths), self.vcf_calls(site, mark, has_depths)])
            + "\n"
            for site in range(len(self.calls))
        )

    def letters(self, missing: str, between: str) -> list[list[str]]:
        """The calls by site and sample."""
        return [
            [
                (bases + missing)[first] + between + (bases + missing)[second]
                for first, second in row
            ]
            for bases, row in zip(self.alleles, self.calls.tolist(), strict=True)
        ]

    def ped(self, delimiter: str = " ", between: str = " ", missing: str = "0") -> str:
        by_sample = zip(*self.letters(missing, between), strict=True)
        rows = zip(self.pedigree(), by_sample, strict=True)
        return _table([[*labels, *calls] for labels, calls in rows], delimiter)

    def tped(self, delimiter: str = " ", between: str = " ") -> str:
        rows = zip(self.site_labels(), self.letters("0", between), strict=True)
        return _table([labels + calls for labels, calls in rows], delimiter)

    def hapmap(self, delimiter: str = "\t", between: str = "") -> str:
        rows = [_HAPMAP_LABELS.split() + self.samples]
        for site, calls in enumerate(self.letters("N", between)):
            place = [self.chromosomes[site], str(self.positions[site]), "+"]
            rows.append(
                [self.names[site], "/".join(self.alleles[site]), *place, *["NA"] * 6, *calls]
            )
        return _table(rows, delimiter)

    def bed(self) -> bytes:
        """The first allele of the .bim is the second of the site."""
        fields = np.array([3, 2, 0, 1], np.uint8)[np.maximum(self.calls.sum(axis=2), MISSING)]
        fields = np.pad(fields, ((0, 0), (0, -fields.shape[1] % 4))).reshape(-1, 4)
        return b"\x6c\x1b\x01" + bytes((fields << [0, 2, 4, 6]).sum(axis=1).astype(np.uint8))

    def fam(self) -> str:
        return _table(self.pedigree(), " ")

    def map(self) -> str:
        return _table(list(self.site_labels()), "\t")

    def bim(self) -> str:
        rows = zip(self.site_labels(), self.alleles, strict=True)
        return _table([[*labels, bases[1:2] or "0", bases[0]] for labels, bases in rows], "\t")

    def write_labels(self, stem: Path) -> None:
        """The files that PLINK wants beside a .bed, a .ped or a .tped."""
        texts = {".fam": self.fam(), ".tfam": self.fam(), ".map": self.map(), ".bim": self.bim()}
        for suffix, text in texts.items():
            stem.with_suffix(suffix).write_text(text)


def _table(rows: list[list[str]], delimiter: str) -> str:
    return "".join(delimiter.join(row) + "\n" for row in rows)
