"""Check restored VCF, .ped, .tped and .bed files with the real bcftools and PLINK.

    apt-get install bcftools plink2 plink1.9      # Debian and Ubuntu
    python -m tools.genotypes.check [FILE...]

With no files it makes its own, and has the tools write some of them. Each file is compressed under
several channels. The tools must read what is restored without an error or a new warning, and
report the same sites, samples, phenotypes and missing calls, and some other calls.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from rsse_compress.formats.genotypes import fileset
from tools.genotypes.cohort import Cohort

_OPTIONS = ("-D 0.1", "-D 0.3 --channel symmetric", "-D 0.05 --channel cover")
_BESIDE = (".fam", ".bim", ".map", ".tfam")
_INPUT_FLAGS = {".bed": "--bfile", ".ped": "--file", ".tped": "--tfile"}
_PLINK_1 = shutil.which("plink1.9") or "plink"

#: What a tool says of a file. Only `calls` may differ.
Report = dict[str, object]


class Rejected(Exception):
    pass


def _run(*command: object) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise Rejected(f"{command[0]} failed: {(done.stderr or done.stdout).strip()[-300:]}")
    return done


def _warnings(messages: str) -> set[str]:
    """Without their numbers and paths."""
    lines = re.findall(r"(?im)^(?:\[[WE]::|warning).*", messages)
    return {re.sub(r"\S*/\S*|\d+", "", line) for line in lines}


def _bcftools(path: Path) -> Report:
    converted = path.with_suffix(".bcf")
    messages = _run("bcftools", "view", "--no-version", path).stderr
    if "is not defined in the header" not in messages:  # BCF needs every name declared
        _run("bcftools", "view", "-Ob", "-o", converted, path)
    if path.suffix == ".gz":
        _run("bcftools", "index", "-f", path)  # which needs BGZF
    text = _run("bcftools", "view", "-H", path).stdout
    records = [line.split("\t") for line in text.splitlines()]
    samples = [[field.partition(":") for field in record[9:]] for record in records]
    calls = [[call for call, _, _ in row] for row in samples]
    return {
        "warnings": _warnings(messages),
        "samples": _run("bcftools", "query", "-l", path).stdout,
        "sites": [record[:9] for record in records],
        "other fields": [[rest for _, _, rest in row] for row in samples],
        "missing calls, ploidy and phase": [re.sub(r"\d+", "0", " ".join(row)) for row in calls],
        "alleles that a site lacks": [
            {a for a in re.findall(r"\d+", " ".join(row)) if int(a) > record[4].count(",") + 1}
            for record, row in zip(records, calls, strict=True)
        ],
        "calls": calls,
    }


def _plink(program: str, path: Path) -> Report:
    out, flag = path.with_name("out"), _INPUT_FLAGS.get(path.suffix)
    if flag is None:
        given: list[object] = ["--vcf", path, "--vcf-half-call", "missing", "--max-alleles", 2]
    elif flag == "--file" and program == "plink2":
        given = ["--pedmap", path.with_suffix("")]
    else:
        given = [flag, path.with_suffix("")]
    done = _run(program, *given, "--allow-extra-chr", "--memory", 1000, "--make-bed", "--out", out)
    _run(program, "--bfile", out, "--allow-extra-chr", "--memory", 1000, "--missing", "--out", out)
    counts = (".smiss", ".vmiss") if program == "plink2" else (".imiss", ".lmiss")
    return {
        "warnings": _warnings(done.stderr),
        "samples and phenotypes": out.with_suffix(".fam").read_text(),
        "sites": [site[:4] for site in fileset.records(str(out.with_suffix(".bim")))],
        "missing calls": [out.with_suffix(suffix).read_text() for suffix in counts],
        "calls": out.with_suffix(".bed").read_bytes(),
    }


def _report(tool: str, path: Path) -> Report:
    return _bcftools(path) if tool == "bcftools" else _plink(tool, path)


def _copy(path: Path, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for suffix in _BESIDE:
        if other := fileset.beside(str(path), suffix):
            shutil.copy(other, folder)
    return Path(shutil.copyfile(path, folder / path.name))


def check(path: Path, scratch: Path) -> Iterator[tuple[str, str, str]]:
    """For each set of options and each tool: "ok", or what is wrong."""
    original, restored = _copy(path, scratch / "original"), _copy(path, scratch / "restored")
    before = {}
    for tool in ("plink2", _PLINK_1) if path.suffix in _INPUT_FLAGS else ("bcftools", "plink2"):
        try:
            before[tool] = _report(tool, original)
        except Rejected:
            print(f"{path.name}: {tool} rejects the original", file=sys.stderr)
    if not before:
        yield "", "", "no tool reads the original"
    rsse, container = (sys.executable, "-m", "rsse_compress"), scratch / "container"
    for options in _OPTIONS if before else ():
        _run(*rsse, "compress", "-qf", "--seed", 1, *options.split(), "-o", container, original)
        _run(*rsse, "decompress", "-qf", "-o", restored, container)
        for tool, expected in before.items():
            try:
                found = _report(tool, restored)
            except Rejected as error:
                yield options, tool, str(error)
                continue
            faults = [f"other {key}" for key in found if found[key] != expected[key]]
            if "other calls" in faults:
                faults.remove("other calls")
            elif "cover" not in options:  # which need not spend an error
                faults.append("no call changed")
            yield options, tool, ", ".join(faults) or "ok"


def made_up(folder: Path) -> list[Path]:
    """Files with missing calls, third alleles, sites of one allele, and haploid men on X."""
    cohort, rich = (Cohort.drawn(400, 37, missing=0.03, third=third) for third in (0, 0.1))
    for each in cohort, rich:
        each.chromosomes[380:] = ["X"] * 20
        each.calls[380:, ::2, 1] = each.calls[380:, ::2, 0]
        each.calls[7], each.alleles[7] = 0, "A"
    cohort.write_labels(folder / "own")
    (folder / "own.bed").write_bytes(cohort.bed())
    texts = {"own.ped": cohort.ped(), "own.tped": cohort.tped(), "unphased.vcf": rich.vcf()}
    texts |= {"phased.vcf": rich.vcf("|"), "depths.vcf": rich.vcf(has_depths=True)}
    for name, text in texts.items():
        (folder / name).write_text(text)
    _run("bcftools", "view", "-Oz", "-o", folder / "bcftools.vcf.gz", folder / "depths.vcf")
    own = "--file", folder / "own", "--memory", 1000, "--out"
    _run(_PLINK_1, *own, folder / "plink", "--make-bed")
    _run(_PLINK_1, *own, folder / "digits", "--recode", "12", "tab")
    _run(_PLINK_1, *own, folder / "plink", "--recode", "vcf")
    written = "own.bed", "bcftools.vcf.gz", "plink.bed", "digits.ped", "plink.vcf"
    return [folder / name for name in (*texts, *written)]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    files = parser.parse_args().files
    if lacking := [tool for tool in ("bcftools", "plink2", _PLINK_1) if not shutil.which(tool)]:
        parser.error(f"{', '.join(lacking)} must be installed; --help says how")
    faults = 0
    with tempfile.TemporaryDirectory() as folder:
        for path in files or made_up(Path(folder)):
            for options, tool, result in check(path, Path(tempfile.mkdtemp(dir=folder))):
                print(f"{path.name:20} {options:28} {Path(tool).name:9} {result}", flush=True)
                faults += result != "ok"
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
