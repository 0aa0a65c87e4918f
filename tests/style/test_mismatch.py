import cv2
import numpy as np
import PIL.Image
import pytest

from stylecam import Style, StylecamError, stylize
from stylecam.media.images import read_image, write_image
from tests.methods.paint_over.drawings import cartoon, dotted, face_in, hatted, masked
from tests.pictures import portrait, shifted, terrain

MANNERS = {
    "cartoon": cartoon,
    "mask": masked,
    "hat": lambda photograph: hatted(dotted(photograph, face_in(photograph)), face_in(photograph)),
    "strokes": lambda photograph: stylize(photograph, "starry-night"),
}


@pytest.mark.parametrize("manner", MANNERS)
def test_a_pair_is_taken_the_right_way_round_and_refused_the_other(manner):
    painting = MANNERS[manner](portrait())
    assert Style(painting, painted_from=portrait())._doubt is None
    with pytest.raises(StylecamError, match="they seem swapped"):
        Style(portrait(), painted_from=painting)


@pytest.mark.parametrize(
    ("name", "size"), [("copy.png", (272, 320)), ("copy.jpg", (272, 320)), ("half.png", (136, 160))]
)
def test_a_copy_of_the_photograph_is_no_painting(name, size, tmp_path):
    write_image(tmp_path / name, cv2.resize(portrait(), size, interpolation=cv2.INTER_AREA))
    with pytest.raises(StylecamError, match=f"{name} and the photograph are the same picture"):
        Style(tmp_path / name, painted_from=portrait())


@pytest.mark.parametrize("other", [lambda: terrain(272, 320), lambda: shifted(portrait()[:, ::-1], 50, 40)])
def test_a_painted_face_needs_the_photographs_under_it(other):
    with pytest.raises(StylecamError, match="painted over another photograph"):
        Style(cv2.medianBlur(portrait(), 5), painted_from=np.ascontiguousarray(other()))


def test_a_corrections_file_vouches_for_the_pair(tmp_path):
    write_image(tmp_path / "face.png", portrait())
    (tmp_path / "face.png.stylecam.json").write_text('{"version": 1}')
    assert Style(tmp_path / "face.png", painted_from=terrain(272, 320))._pair


def test_a_loose_cartoon_and_a_painted_keyframe_go_with_their_own_photographs_only(media):
    painting, photograph = (media / f"failing/cartoon/{name}.png" for name in ("painted", "photograph"))
    assert Style(painting, painted_from=photograph)._doubt is None
    assert Style(media / "keyframed/keys/099.jpg", painted_from=media / "keyframed/frames/099.jpg")._doubt is None
    with pytest.raises(StylecamError, match="swapped"):
        Style(photograph, painted_from=painting)
    with pytest.raises(StylecamError, match="another photograph"):
        Style(painting, painted_from=read_image(photograph)[:, ::-1])


def test_a_drawing_with_no_face_and_nothing_of_the_photograph_gives_a_warning():
    with pytest.warns(UserWarning, match="unless it is abstract, that is the wrong photograph") as caught:
        Style(terrain(272, 320), painted_from=portrait())
    assert [each.filename for each in caught if "abstract" in str(each.message)] == [__file__]


@pytest.mark.parametrize("name", ["copy.jpg", "copy.webp"])
def test_a_coarsely_compressed_copy_is_doubted_and_a_thin_line_is_not(name, tmp_path):
    PIL.Image.fromarray(portrait()).save(tmp_path / name, quality=50)
    with pytest.warns(UserWarning, match="a copy with no paint on it"):
        Style(tmp_path / name, painted_from=portrait())
    assert Style(cv2.line(portrait().copy(), (110, 150), (130, 150), (0, 0, 0)), painted_from=portrait())._doubt is None
