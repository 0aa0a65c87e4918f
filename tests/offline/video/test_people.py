"""Who is in a clip is judged by all of it."""

import numpy as np
import pytest

from stylecam import StylecamError, stylize_video
from tests.offline.video.test_video import load, save
from tests.pictures import difference, portrait, terrain

NOBODY = terrain(*portrait().shape[1::-1])


@pytest.mark.parametrize("region", ["face", "person"])
@pytest.mark.parametrize("method", ["auto", "strokes", None])
def test_a_region_that_is_in_no_frame_is_an_error(tmp_path, starry, region, method):
    paint = {"style": starry, "method": method} if method else {"keyframes": save(tmp_path / "keys", [255 - NOBODY])}
    with pytest.raises(StylecamError, match=f"in: no {region} was found in any frame"):
        stylize_video(save(tmp_path / "in", [NOBODY] * 3), tmp_path / "out.mp4", region=region, **paint)
    assert {path.name for path in tmp_path.iterdir()} <= {"in", "keys"}


@pytest.mark.parametrize("region", ["face", "person"])
def test_somebody_in_only_the_last_two_frames_is_painted(tmp_path, region):
    frames, keys = [NOBODY] * 14 + [portrait()] * 2, dict.fromkeys((0, 14), np.zeros_like(NOBODY))
    stylize_video(
        save(tmp_path / "in", frames), tmp_path / "out", keyframes=save(tmp_path / "keys", keys), region=region
    )
    painted = load(tmp_path / "out")
    assert difference(painted[5], NOBODY) < 1
    assert painted[-1][110:140, 115:170].mean() < 20
