from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import stylize, stylize_video
from stylecam.offline.video import job
from tests.media.footage import cut_outs, make_transparent_video, read_video


def save_frames(folder, pictures):
    Path(folder).mkdir()
    for number, picture in enumerate(pictures):
        PIL.Image.fromarray(picture).save(Path(folder, f"{number}.png"))


def frames_in(folder):
    return np.array([PIL.Image.open(path) for path in sorted(Path(folder).iterdir())])


def test_frames_keep_their_opacity_and_what_it_hides_makes_no_difference(stylecam):
    save_frames("in", cut_outs(3))
    make_transparent_video("in.mov", cut_outs(3, (0, 0, 0)), "qtrle", "argb")
    for source, output in (("in --fps 10", "one"), ("in.mov", "other")):
        assert stylecam(f"video {source} --style harvest --method quilt -o {output}").said == []
    assert_array_equal(frames_in("one")[..., 3], cut_outs(3)[..., 3])
    assert_array_equal(frames_in("one"), frames_in("other"))


def test_an_mp4_is_laid_on_white_with_a_notice(stylecam):
    save_frames("in", cut_outs(3))
    said = stylecam("video in --style harvest --method quilt -o out.mp4").said
    assert ["out.mp4" in line and "laid on white" in line for line in said] == [True]
    assert all(image[:8].min() > 245 for _, image in read_video("out.mp4"))


def test_a_resumed_job_gives_each_frame_its_own_opacity(tmp_path, monkeypatch, starry):
    def interrupt(done, total):
        if done >= 6:
            raise KeyboardInterrupt

    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    video = make_transparent_video(tmp_path / "in.mov", cut_outs(12), "png", "rgba")
    with pytest.raises(KeyboardInterrupt):
        stylize_video(video, tmp_path / "out", starry, method="texture", progress=interrupt)
    with pytest.warns(UserWarning, match="going on from frame"):
        stylize_video(video, tmp_path / "out", starry, method="texture")
    assert_array_equal(frames_in(tmp_path / "out")[..., 3], cut_outs(12)[..., 3])


def test_what_a_photograph_hides_neither_shows_nor_steers(stylecam, starry):
    save_frames("in", [cut_outs(1)[0], cut_outs(1, (0, 0, 0))[0]])
    Path("out").mkdir()
    for number in (0, 1):
        assert (
            stylecam(f"image in/{number}.png --style harvest --method quilt --size 80x80 -o out/{number}.png").said
            == []
        )
    assert_array_equal(*frames_in("out"))
    assert "laid on white" in stylecam("image in/0.png --style harvest --method quilt -o out.jpg").said[0]
    assert stylize("in/0.png", starry, method="quilt")[:8].min() == 255
