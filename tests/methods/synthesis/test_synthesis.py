"""Guided synthesis on planted answers."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest

from stylecam.arrays import X, Y
from stylecam.errors import StylecamError
from stylecam.kernels.cpu import launch
from stylecam.media.images import read_channels
from stylecam.methods.synthesis import Guide, SynthesisSettings, synthesize
from stylecam.methods.synthesis.budget import within_budget
from stylecam.methods.synthesis.settings import EVENNESS
from tests.pictures import detail, difference, terrain

PAINTING = terrain(96, 80)
BLANK = np.zeros((80, 96), np.uint8)
OWN_PLACES = np.dstack(np.meshgrid(np.arange(96), np.arange(80)))
ITSELF = [Guide(PAINTING, PAINTING, 4)]
OTHER = [Guide(PAINTING, terrain(96, 80, seed=1))]
either_evenness = pytest.mark.parametrize("evenness", EVENNESS)


def disc(x, y, radius):
    return np.hypot(*np.moveaxis(OWN_PLACES - (x, y), 2, 0)) < radius


@pytest.mark.parametrize(
    "chosen", [{}, {"evenness": "budget"}, {"patch_size": 3}, {"patch_size": 9}, {"extra_pass": True}], ids=str
)
def test_a_painting_as_its_own_target_returns_itself(chosen):
    result = synthesize(PAINTING, ITSELF, SynthesisSettings(**chosen))
    np.testing.assert_equal(result.image, PAINTING)
    assert (result.field == OWN_PLACES).mean() > 0.99


def test_a_shifted_guide_returns_the_shifted_paint():
    guide = np.dstack([terrain(96, 80, seed)[..., 1] for seed in range(1, 6)])
    result = synthesize(PAINTING, [Guide(guide, guide[7:70, 13:90], 20)])
    assert difference(result.image, PAINTING[7:70, 13:90]) < 0.5
    assert (result.field == OWN_PLACES[7:70, 13:90]).mean() > 0.95


@pytest.mark.parametrize("shape", [(80, 96), (80, 96, 1), (80, 96, 2), (80, 96, 4)])
def test_the_result_has_the_paintings_channels(shape):
    painting = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    painting.flags.writeable = False
    np.testing.assert_equal(synthesize(painting, [Guide(PAINTING, PAINTING, 1000)]).image, painting)


@either_evenness
@pytest.mark.parametrize(("source", "target"), [((5, 5), (5, 5)), ((5, 6), (40, 33)), ((41, 30), (5, 90))])
def test_pictures_as_small_as_a_patch_are_enough(source, target, evenness):
    painting = np.full((*source, 3), 77, np.uint8)
    guide = Guide(BLANK[: source[0], : source[1]], BLANK[: target[0], : target[1]])
    image = synthesize(painting, [guide], SynthesisSettings(evenness=evenness)).image
    np.testing.assert_equal(image, np.full((*target, 3), 77))


@either_evenness
@pytest.mark.parametrize("start", [None, OWN_PLACES])
def test_paint_outside_the_source_mask_is_never_used(evenness, start):
    mask = disc(55, 40, 30) & ~disc(50, 40, 6)
    painting = np.dstack([PAINTING[..., :2], np.uint8(255) * ~mask])
    settings = SynthesisSettings(evenness=evenness, extra_pass=True)
    result = synthesize(painting, ITSELF, settings, source_mask=mask, start=start)
    assert not result.image[..., 2].any()
    assert mask[result.field[..., Y], result.field[..., X]].all()


@either_evenness
def test_only_the_target_mask_is_painted(evenness):
    mask = disc(60, 45, 22) | disc(12, 70, 5)
    settings = SynthesisSettings(evenness=evenness)
    result = synthesize(PAINTING, ITSELF, settings, target_mask=mask, start=OWN_PLACES)
    assert difference(result.image[mask], PAINTING[mask]) < 1.5
    assert (result.image[~mask] == 0).all()
    assert (result.field[~mask] == -1).all()


def test_an_empty_target_mask_paints_nothing():
    assert (synthesize(PAINTING, ITSELF, target_mask=BLANK).field == -1).all()


def test_emphasis_chooses_between_two_guides_pixel_by_pixel():
    painting = np.where(OWN_PLACES[..., X] < 48, 20, 220).astype(np.uint8)
    spot = disc(48, 40, 24)
    guides = [Guide(painting, BLANK + 20, 2), Guide(painting, BLANK + 220, 1, emphasis=40.0 * spot)]
    image = synthesize(painting, guides, SynthesisSettings(uniformity=0)).image
    assert (image[disc(48, 40, 20)] == 220).all()
    assert (image[~disc(48, 40, 32)] == 20).all()


def test_even_emphasis_is_the_same_as_weight():
    source, target = OTHER[0].source, OTHER[0].target
    emphasized = synthesize(PAINTING, [Guide(source, target, 1, np.full(BLANK.shape, 4.0))])
    np.testing.assert_equal(emphasized.image, synthesize(PAINTING, [Guide(source, target, 4)]).image)


def test_a_weight_is_shared_among_its_guides_channels():
    source, target = PAINTING[..., 1], OTHER[0].target[..., 1]
    doubled = synthesize(PAINTING, [Guide(np.dstack([source] * 2), np.dstack([target] * 2), 2)])
    np.testing.assert_equal(doubled.image, synthesize(PAINTING, [Guide(source, target)] * 2).image)


@pytest.mark.parametrize(("levels", "drift"), [(None, 2), (1, 0.5)])
def test_a_start_decides_what_the_guides_leave_open(levels, drift):
    start = OWN_PLACES[11:75, 21:85] + 0.2
    result = synthesize(PAINTING, [Guide(BLANK, BLANK[:64, :64])], SynthesisSettings(levels=levels), start=start)
    assert np.percentile(np.abs(result.field - start), 99) < drift


def test_both_kinds_of_evenness_prevent_wash_out():
    """A quarter of the painting is bare canvas, which a blurred picture always matches best."""
    strokes = cv2.GaussianBlur(np.random.default_rng(0).normal(128, 150, (80, 96)), (0, 0), 1).clip(0, 255)
    painting = np.dstack([np.where(OWN_PLACES[..., X] < 24, 128, strokes).astype(np.uint8)] * 3)

    def kept(**chosen):
        settings = [SynthesisSettings(seed=seed, **chosen) for seed in range(3)]
        return np.mean([detail(synthesize(painting, [Guide(BLANK, BLANK)], each).image) for each in settings])

    assert kept(uniformity=0) < 0.25 * detail(painting)
    assert kept() > 0.4 * detail(painting)
    assert kept(evenness="budget") > 0.5 * detail(painting)


def test_the_budget_does_not_force_paint_that_the_target_has_no_use_for():
    unwanted = disc(30, 30, 20) * np.uint8(255)
    painting = np.dstack([PAINTING[..., :2], unwanted])
    assert synthesize(painting, [Guide(unwanted, BLANK)], SynthesisSettings(evenness="budget")).image[..., 2].mean() < 1


def test_the_budget_ends_where_a_planted_hyperbola_has_slope_one():
    x = np.linspace(0, 1, 10_000)
    errors = 1 / (1.05 - x)
    knee = np.searchsorted(np.gradient(errors / errors.mean(), x), 1)
    assert within_budget(errors * 1000) == pytest.approx(knee, rel=0.03)
    assert within_budget(np.zeros(9)) == 9


@either_evenness
def test_the_pixels_are_the_same_on_any_threads(monkeypatch, evenness):
    def paint(**options):
        return synthesize(PAINTING, OTHER, SynthesisSettings(evenness=evenness, iterations=2), **options).image

    monkeypatch.setattr(launch, "_LEAST_WORK", 1)
    monkeypatch.setenv("STYLECAM_THREADS", "3")
    with ThreadPoolExecutor(2) as callers:
        together = [callers.submit(paint) for _ in range(2)]
    monkeypatch.setattr(launch, "_pool", lambda: pytest.fail("the pool was used"))
    np.testing.assert_equal([each.result() for each in together], [paint(parallel=False)] * 2)


def test_texture_by_numbers_is_as_crisp_as_ebsynths(media):
    folder = media / "guided/texbynum"
    photo, *pair = (read_channels(folder / f"{n}.png") for n in ("source_photo", "source_segment", "target_segment"))
    ours = synthesize(photo, [Guide(*pair)], SynthesisSettings(patch_size=3, uniformity=1000)).image
    theirs = read_channels(media / "peers/ebsynth/texbynum.png")
    assert detail(ours) > 0.95 * detail(theirs)
    assert difference(*(cv2.GaussianBlur(each, (0, 0), 8) for each in (ours, theirs))) < 8


def test_the_live_engine_starts_without_these_kernels():
    code = "import sys, stylecam.cli.commands, stylecam.kernels; print(*sys.modules)"
    assert "kernels.cpu.synthesis" not in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: SynthesisSettings(patch_size=4), "must be odd"),
        (lambda: SynthesisSettings(patch_size=1), "from 3 to"),
        (lambda: SynthesisSettings(uniformity=float("nan")), "uniformity must be"),
        (lambda: SynthesisSettings(levels=0), "pyramid levels"),
        (lambda: SynthesisSettings(iterations=1.5), "whole number"),
        (lambda: SynthesisSettings(evenness="fair"), "uniformity, budget"),
        (lambda: Guide(PAINTING, BLANK), "3 channels but its target 1"),
        (lambda: Guide(BLANK / 2, BLANK), "uint8"),
        (lambda: Guide(BLANK, BLANK, -1), "weight must be"),
        (lambda: Guide(BLANK, BLANK, 1, np.ones((3, 4))), "emphasis is 4x3"),
        (lambda: Guide(BLANK, BLANK, 1, BLANK - 1.0), "not negative"),
        (lambda: synthesize(PAINTING, []), "at least one guide"),
        (lambda: synthesize(np.dstack([PAINTING] * 2), ITSELF), "4 channels at most"),
        (lambda: synthesize(PAINTING[1:], ITSELF), "guide 1 is 96x80 but the painting is 96x79"),
        (lambda: synthesize(PAINTING, [*ITSELF, Guide(BLANK, BLANK[1:])]), "target of guide 2 is 96x79"),
        (lambda: synthesize(PAINTING[:4], [Guide(BLANK[:4], BLANK)]), "painting is 96x4, smaller than one patch"),
        (lambda: synthesize(PAINTING, [Guide(BLANK, BLANK[:4])]), "target is 96x4, smaller than one patch"),
        (lambda: synthesize(PAINTING, ITSELF, source_mask=disc(9, 9, 2)), "no room for one patch"),
        (lambda: synthesize(PAINTING, ITSELF, source_mask=BLANK), "no room for one patch"),
        (lambda: synthesize(PAINTING, ITSELF, target_mask=BLANK[1:]), "target mask is 96x79"),
        (lambda: synthesize(PAINTING, ITSELF, start=OWN_PLACES * np.nan), "starting field"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(StylecamError, match=message):
        attempt()
