import av
import cv2
import numpy as np
import pytest
from av.video.reformatter import VideoReformatter

from stylecam.errors import StylecamError
from stylecam.media.page_messages import PixelLayout, message_from, picture_in
from tests.media.page import packed
from tests.pictures import difference, terrain

PICTURE = cv2.GaussianBlur(terrain(64, 48), (0, 0), 2)
JPEG = cv2.imencode(".jpg", PICTURE[..., ::-1])[1].tobytes()


def decoded(message):
    return picture_in(message_from(message), VideoReformatter())


@pytest.mark.parametrize(("layout", "name"), [(PixelLayout.I420, "yuv420p"), (PixelLayout.NV12, "nv12")])
@pytest.mark.parametrize("is_709", [False, True])
@pytest.mark.parametrize("is_full", [False, True])
def test_a_cameras_planes_keep_their_colours(layout, name, is_709, is_full):
    colour = np.full((48, 64, 3), (200, 40, 30), np.uint8)
    planes = av.VideoFrame.from_ndarray(colour, "rgb24").reformat(
        format=name, dst_colorspace="ITU709" if is_709 else "ITU601", dst_color_range="JPEG" if is_full else "MPEG"
    )
    message = packed(layout, (64, 48), planes.to_ndarray().tobytes(), colours=(is_709, is_full))
    assert np.abs(decoded(message).astype(int) - colour).max() <= 3


def test_a_canvass_pixels_and_a_jpeg():
    assert (
        difference(decoded(packed(PixelLayout.RGBA, (64, 48), cv2.cvtColor(PICTURE, cv2.COLOR_RGB2RGBA))), PICTURE) == 0
    )
    assert difference(decoded(packed(PixelLayout.JPEG, (64, 48), JPEG)), PICTURE) < 3


@pytest.mark.parametrize(
    ("message", "words"),
    [
        (b"short", "neither a picture nor sound"),
        (packed(9, (64, 48), b""), "neither a picture nor sound"),
        (packed(PixelLayout.RGBA, (64, 48), bytes(100)), "length does not fit"),
        (packed(PixelLayout.I420, (17, 16), bytes(408)), "length does not fit"),
        (packed(PixelLayout.RGBA, (8, 8), bytes(256)), "it is 8x8"),
        (packed(PixelLayout.JPEG, (1920, 1920), JPEG), "the most is 1920x1080"),
        (packed(PixelLayout.JPEG, (32, 32), JPEG), "no JPEG of its stated size"),
        (packed(PixelLayout.JPEG, (64, 48), JPEG[:700]), "no JPEG of its stated size"),
        (packed(PixelLayout.JPEG, (64, 48), JPEG, time=float("nan")), "has no time"),
        (packed(PixelLayout.SOUND, (1, 0), bytes(8)), "1 samples at 0 a second"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_no_page_would_send_is_refused(message, words):
    with pytest.raises(StylecamError, match=words):
        decoded(message)
