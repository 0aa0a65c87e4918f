from types import SimpleNamespace

import numpy as np

from stylecam.engine.settings import Settings
from stylecam.media.images import read_image_with_alpha
from stylecam.realtime import controls
from stylecam.realtime.notices import Notices


def test_two_runs_in_one_second_get_a_name_each_and_an_unused_one_leaves_no_file(tmp_path, monkeypatch):
    at_exit = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(controls, "dated_name", lambda suffix: f"noon{suffix}")
    monkeypatch.setattr(controls.atexit, "register", lambda *call: at_exit.append(call))
    first, second = controls.dated_path(".mp4"), controls.dated_path(".mp4")
    assert (first.name, second.name) == ("noon.mp4", "noon-2.mp4")
    second.write_bytes(b"a recording")
    for function, path in at_exit:
        function(path)
    assert [path.name for path in tmp_path.iterdir()] == ["noon-2.mp4"]


def test_the_background_key_goes_round_with_the_given_colour_among_the_rest():
    switcher, met = SimpleNamespace(settings=Settings(background="navy")), []
    keys = controls.Controls(switcher, None, Notices(print))
    for _ in range(6):
        keys.next_background()
        met.append(switcher.settings.background)
    assert met == ["transparent", "painting", "room", "auto", "#000080", "transparent"]


def test_a_snapshot_of_a_transparent_picture_has_its_alpha_and_no_green(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    on_green, alpha = np.uint8([[[0, 255, 0], [102, 153, 0], [9, 8, 7]]]), np.uint8([[0, 102, 255]])
    controls.Controls(None, None, Notices(print)).snapshot(SimpleNamespace(image=on_green, alpha=alpha))
    saved = read_image_with_alpha(next(tmp_path.glob("*.png")))
    assert np.dstack(saved).tolist() == [[[0, 0, 0, 0], [255, 0, 0, 102], [9, 8, 7, 255]]]
