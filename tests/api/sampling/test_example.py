import runpy
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_the_exact_sample_learns_as_the_raw_one_does_for_far_fewer_bits(capsys):
    runpy.run_path(EXAMPLES / "federated_masks.py")["main"](rounds=3)
    rows = [line.split()[-2:] for line in capsys.readouterr().out.splitlines()[1:]]
    raw, exact, _ = ((float(accuracy[:-1]), float(bits)) for accuracy, bits in rows)
    assert min(raw[0], exact[0]) > 80 and raw[1] == 1 and exact[1] < 0.2


def test_the_diffusion_codec_has_the_intended_noise_and_its_peer_has_more(capsys):
    main = runpy.run_path(EXAMPLES / "diffusion_codec.py")["main"]
    main.__globals__.update(CANDIDATE_BITS=8, CHUNK_BITS=7)
    main()
    rows = [line.split()[-4:] for line in capsys.readouterr().out.splitlines()[1:]]
    (least, bits, error, noise), (_, _, their_error, their_noise) = np.array(rows, float)
    assert least < bits < 1.35 * least and abs(noise - 1) < 0.15
    assert their_noise > 1.2 and their_error > error
