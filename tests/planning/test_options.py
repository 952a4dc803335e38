import pytest

import rsse_compress as rsse
from rsse_compress.planning.options import Options
from rsse_compress.planning.plan import make_plan


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"distortion": "ten"}, "--distortion must be like"),
        ({"distortion": 1.5}, "--distortion must be from 0 to 1"),
        ({"level": 10}, "--level must be a whole number from 1 to 9"),
        ({"alphabet": 257}, "--alphabet"),
        ({"block": 0}, "--block"),
        ({"block": 2.5}, "--block"),
        ({"seed": -1}, "--seed"),
        ({"threads": -1}, "--threads"),
        ({"channel": "gaussian"}, "--channel must be one of"),
        ({"scheme": ["rsse"]}, "--scheme must be one of"),
        ({"index_code": "unary"}, "--index-code must be one of"),
        ({"format": "png"}, "--format must be one of"),
        ({"header": -1}, "--header"),
        ({"model": "best"}, "--model must be one of"),
        ({"packed": "no"}, "packed must be True or False"),
        ({"distorsion": 0.1}, "unknown option 'distorsion'"),
        ({"radius": 3}, "--radius needs --block or --code"),
        ({"radius": 3, "block": 24, "distortion": 0.1}, "cannot go together"),
        ({"radius": 25, "block": 24}, "more than the block"),
        ({"radius": 3, "block": 24, "channel": "symmetric"}, "has no --radius"),
        ({"code": "golay24", "block": 23}, "--block 23 does not fit"),
        ({"code": "golay11", "alphabet": 2}, "--alphabet 2 does not fit"),
        ({"code": "golay24", "scheme": "walk"}, "--code cannot go with --scheme walk"),
        ({"code": "golay25"}, "there is no code"),
        ({"code": [[1, 1, 0], [1, 1, 0]]}, "full rank"),
        ({"scheme": "cover"}, "cannot give the noise"),
        ({"scheme": "walk", "alphabet": 4}, "walk"),
        ({"scheme": "polar", "channel": "cover"}, "cover has none"),
        ({"scheme": "bch", "alphabet": 6}, "prime power"),
        ({"channel": "leader"}, "needs --code"),
        ({"channel": "types"}, "needs --types"),
        ({"types": "3,x"}, "--types must be like"),
        ({"types": "3,1", "channel": "weight"}, "--types cannot go with"),
        ({"channel": rsse.Ball(8, 1), "distortion": 0.1}, "fixes the noise"),
        ({"channel": rsse.Ball(8, 1), "code": "golay24"}, "does not fit"),
        ({"channel": "symmetric", "per_row": True}, "--per-row needs --channel"),
        ({"per_row": True}, "--per-row needs an array, an image or a table"),
    ],
    ids=str,
)
def test_a_wrong_call_is_refused_by_name(options, cause):
    with pytest.raises(rsse.OptionError) as caught:
        rsse.compress(bytes(24), **options)
    assert cause in caught.value.for_command


def test_a_distortion_is_read_exactly():
    spellings = ("3/24", "12.5%", 0.125)
    assert {rsse.plan(distortion, block=24).radius for distortion in spellings} == {3}
    assert rsse.plan(0.29, block=100, scheme="walk").radius == 29  # 0.29 * 100 is 28.999...


def test_no_plan_depends_on_how_the_input_is_read():
    reading = {"model": "none", "columns": ["a", 2], "header": 1, "missing": [9], "seed": 3}
    assert make_plan(Options.of(**reading)) is make_plan(Options())
