import shutil
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam import Style
from stylecam.style.builtin import PAINTINGS
from stylecam.style.named_points import named_points
from tests.pictures import likeness, portrait, terrain

GUIDES = {"Gseg": 5, "Gpos": 5, "Gapp": 1, "Gfeat": 4}


@pytest.fixture
def photographs(stylecam):
    PIL.Image.fromarray(portrait()).save("her.png")
    PIL.Image.fromarray(terrain(90, 60)).save("field.png")


def test_the_guides_go_straight_into_a_synthesis(stylecam, photographs):
    assert stylecam("guides her.png --style pere-tanguy -o made/here").status == 0
    assert PIL.Image.open("made/here/target_Gapp.png").mode == "L"
    pairs = (f"-guide made/here/source_{n}.png made/here/target_{n}.png -weight {w}" for n, w in GUIDES.items())
    assert stylecam(f"synth -style made/here/source_painting.png {' '.join(pairs)} -output out.png").status == 0
    face = np.s_[85:160, 100:175]
    result = np.array(PIL.Image.open("out.png"))
    assert result.shape == portrait().shape
    assert likeness(result[face], portrait()[face]) > 0.5


def test_what_was_found_serves_as_a_corrections_file(stylecam, photographs, tanguy):
    stylecam("guides her.png --style pere-tanguy -o out --size 136x500")
    assert PIL.Image.open("out/target_Gseg.png").size == (136, 160)
    shutil.copy(PAINTINGS["pere-tanguy"].path, "out/mine.webp")
    shutil.copy("out/corrections.json", "out/mine.webp.stylecam.json")
    assert_allclose(*(list(named_points(s._sitter.face).values()) for s in (Style("out/mine.webp"), tanguy)), atol=0.2)
    brushed = Path("out/source_parts.png").read_bytes()
    assert "source_parts.png: is also an input" in stylecam("guides her.png --style out/mine.webp -o out").said[0]
    assert Path("out/source_parts.png").read_bytes() == brushed


def brush(path):
    picture = PIL.Image.open(path)
    picture.paste("red", (0, 0, 9, 9))
    picture.save(path)
    return Path(path).read_bytes()


def test_a_second_run_replaces_its_own_guides_and_adds_nothing(stylecam, photographs):
    stylecam("guides her.png --style pere-tanguy -o out")
    names = set(Path("out").iterdir())
    again = stylecam("guides her.png --style pere-tanguy -o out --size 136x160")
    assert (again.status, again.said, set(Path("out").iterdir())) == (0, [], names)
    assert PIL.Image.open("out/target_Gseg.png").size == (136, 160)


def test_what_the_user_brushed_or_wrote_outlives_later_runs(stylecam, photographs):
    line = "guides her.png --style pere-tanguy -o out --size 136x160"
    stylecam(line)
    detected, guide = (Path(f"out/{name}.png").read_bytes() for name in ("source_parts", "target_Gseg"))
    Path("out/corrections.json").rename("out/mine.webp.stylecam.json")
    mask, brushed_guide = brush("out/source_parts.png"), brush("out/target_Gseg.png")
    result = stylecam(line)
    assert (result.status, len(result.said)) == (0, 2)
    assert '"source_parts-2.png"' in Path("out/corrections-2.json").read_text()
    Path("out/corrections-2.json").write_text("mine")
    stylecam(line)
    wanted = {"source_parts.png": mask, "source_parts-2.png": detected, "corrections-2.json": b"mine"}
    wanted |= {"target_Gseg.png": guide, "target_Gseg-2.png": brushed_guide}
    assert {name: Path("out", name).read_bytes() for name in wanted} == wanted


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("guides field.png --style pere-tanguy -o out", "field.png: no face was found in the photograph"),
        ("image field.png --style harvest -o out.png --region person", "field.png: no person was found"),
        ("guides her.png --style field.png -o out", "field.png: no face was found in the painting"),
        ("guides her.png --style pere-tanguy -o field.png", "field.png: is a file, not a folder"),
        (
            "image her.png --style field.png -o out.png --method facestyle",
            "field.png: no face was found in the painting",
        ),
        ("live --style field.png --no-window --method facestyle", "field.png: no face was found in the painting"),
    ],
)
def test_what_cannot_be_done_is_one_line_and_leaves_nothing(stylecam, photographs, line, message):
    result = stylecam(line)
    assert (result.status, len(result.said)) == (1, 1)
    assert message in result.said[0]
    assert sorted(path.name for path in Path().iterdir()) == ["field.png", "her.png"]
