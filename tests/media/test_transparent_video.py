from contextlib import closing
from itertools import islice

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.media.clips import Clip
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.offline.dataset.sampling import samples_of
from tests.media.footage import cut_outs, make_transparent_video

KINDS = [
    ("webm", "libvpx", "yuva420p"),
    ("webm", "libvpx-vp9", "yuva420p"),
    ("mov", "prores_ks", "yuva444p10le"),
    ("mov", "qtrle", "argb"),
    ("mov", "png", "rgba"),
    ("mov", "png", "rgba64be"),
    ("mkv", "ffv1", "yuva420p"),
    ("avi", "png", "rgba"),
    ("apng", "apng", "rgba"),
]


@pytest.mark.parametrize(("ending", "codec", "layout"), KINDS)
def test_frames_come_with_their_opacity_and_without_what_it_hides(tmp_path, ending, codec, layout):
    path = make_transparent_video(tmp_path / f"a.{ending}", cut_outs(4), codec, layout)
    for frame, picture in zip(Clip(path).frames(pytest.fail), cut_outs(4), strict=True):
        assert_allclose(frame.alpha, picture[..., 3], atol=8)
        assert_allclose(frame.image[[4, 20, 36], 36], [(128, 128, 128), (40, 160, 60), (40, 160, 60)], atol=8)


@pytest.mark.parametrize(("ending", "codec", "layout"), KINDS)
def test_an_alpha_channel_that_hides_nothing_is_none(tmp_path, ending, codec, layout):
    path = make_transparent_video(tmp_path / f"a.{ending}", np.full((2, 64, 96, 4), 255, np.uint8), codec, layout)
    assert [frame.alpha for frame in Clip(path).frames(pytest.fail)] == [None, None]


def test_a_gif_keeps_its_transparency(tmp_path):
    first, *others = map(PIL.Image.fromarray, cut_outs(3))
    first.save(tmp_path / "a.gif", save_all=True, append_images=others, disposal=2, duration=100)
    for frame, picture in zip(Clip(tmp_path / "a.gif").frames(pytest.fail), cut_outs(3), strict=True):
        assert_array_equal(frame.alpha[24:], picture[24:, :, 3])


def test_the_unused_fourth_byte_of_a_screen_recording_hides_nothing(tmp_path):
    pictures = np.full((2, 64, 96, 4), (200, 90, 30, 0), np.uint8)
    frame = Clip(make_transparent_video(tmp_path / "a.avi", pictures, "rawvideo", "bgra")).first_frame()
    assert (frame.alpha, frame.image[0, 0].tolist()) == (None, [200, 90, 30])


def test_scaling_mixes_in_no_hidden_colour(tmp_path):
    paths = [make_transparent_video(tmp_path / f"{n}.mov", cut_outs(1, [n] * 3), "qtrle", "argb") for n in (0, 255)]
    one, other = (Clip(path, Box((50, 50))).first_frame() for path in paths)
    assert one.alpha.shape == one.image.shape[:2] == (33, 50)
    assert_array_equal(one.image, other.image)


def test_live_and_datasets_get_it_on_white_and_are_told_once(tmp_path):
    path, notices = make_transparent_video(tmp_path / "a.webm", cut_outs(3), "libvpx-vp9", "yuva420p"), []
    with closing(open_file(path)) as source:
        images = [frame.image for frame in islice(source.frames(notices.append, repeat=True), 7)]
    assert_array_equal(images[6], images[0])
    assert_allclose(images[0][[4, 20, 36], 36], [(255, 255, 255), (147, 207, 157), (40, 160, 60)], atol=4)
    assert_array_equal(next(samples_of(path, 1, notices.append)).image, images[0])
    assert notices == [f"{path}: its transparent parts are laid on white"] * 2
