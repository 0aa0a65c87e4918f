"""The default look's kernels, against plain twins. Those are in float64, so they may round a level the other way."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import packed, pixel_grid, ramp
from stylecam.kernels import NODE
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.kernels.cpu.strokes import colouring, shading, sharpening, smoothing, stamping
from tests.kernels.running import bilinear, noise, run
from tests.kernels.test_last_pass import nearest_paint_of, paint_of

SHAPES = [(1, 1), (3, 5), (21, 29), (32, 48)]


def planes(random, count, shape, low=0, high=255):
    return random.uniform(low, high, (count, *shape)).astype(np.float32)


def channels(pixels):
    return np.moveaxis(pixels[..., None].view(np.uint8), -1, 0).astype(float)


def mixed(one, other, share):
    return one + share * (other - one)


def assert_alike(levels, wanted):
    """But for a few pixels that lie on the border between two entries of a table."""
    assert np.sum(np.abs(levels - np.clip(wanted, 0, 255)) > 1) <= levels.size // 100


def neighbours(plane, reach):
    padded, (rows, columns) = np.pad(plane.astype(float), reach, "edge"), plane.shape
    return {
        (i, j): padded[(i + 1) * reach :, (j + 1) * reach :][:rows, :columns] for i in (-1, 0, 1) for j in (-1, 0, 1)
    }


def with_sides_of(plane, smoothed, reach):
    columns = np.arange(plane.shape[1])
    return np.where(np.minimum(columns, columns[::-1]) < reach, plane, smoothed)


@pytest.mark.parametrize("reach", [1, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_flatten_equals_its_twin(random, shape, reach):
    plane, out = planes(random, 2, shape, high=60)
    gaps = np.array(list(neighbours(plane, reach).values())) - plane
    pulls = np.sign(gaps) * np.clip(24 - np.abs(gaps), 0, np.abs(gaps))
    found = run(smoothing.flatten, plane=plane, reach=reach, edge=24.0, out=out)["out"]
    assert_allclose(found, with_sides_of(plane, plane + pulls.mean(axis=0), reach), atol=1e-3)


@pytest.mark.parametrize("reach", [1, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_along_equals_its_twin(random, shape, reach):
    (plane, out), (cos, sin) = planes(random, 2, shape), planes(random, 2, shape, -1 / 6, 1 / 6)
    near, axes = neighbours(plane, reach), {(0, 1): cos, (1, 0): -cos, (1, 1): sin, (1, -1): -sin}
    change = sum(np.maximum(way, 0) * (near[i, j] + near[-i, -j] - 2 * plane) for (i, j), way in axes.items())
    found = run(smoothing.along, plane=plane, cos=cos, sin=sin, reach=reach, out=out)["out"]
    assert_allclose(found, with_sides_of(plane, plane + change, reach), atol=1e-3)


def colour(tones, surround, lines, reds, blues, regions, curves, by_tone, mixtures, terms, with_room, **_):
    c, (share, skin, focus, feature) = colouring, channels(regions) / 255
    person, feature = share if with_room else 1, (255 * feature - 128) / 128
    lips, whites, relief = np.maximum(feature, 0), np.maximum(-feature, 0), tones - surround
    relief = relief / (1 + np.abs(relief) / (2 * c.MOST_RELIEF))
    relief = np.where(relief < 0, relief, relief * (terms[c.LIT_RELIEF] + terms[c.WHITES] * whites))
    relief *= mixed(mixed(terms[c.ROOM_RELIEF], terms[c.RELIEF], person), terms[c.FEATURE_RELIEF], focus)
    tone = mixed(*np.moveaxis(curves[(tones * c.FINE).astype(int)], -1, 0), person) + relief
    tone -= terms[c.DULLING] * skin * (1 - whites) * np.maximum(tone - terms[c.MIDDLE], 0)
    tone -= terms[c.DEEPENING] * np.maximum(whites, focus / 2) * np.maximum(terms[c.DARKS_UNDER] - tone, 0)
    tone = np.clip(tone - 128 * terms[c.LIP_SHADE] * lips, 0, terms[c.LIGHTEST])

    def pair(red):
        return terms[red : red + 2, None, None]

    seen, table = np.array([reds, blues]) - 128.0, np.moveaxis(by_tone[np.rint(tone).astype(int)], -1, 0)
    own = terms[c.SATURATION] * (
        seen - np.minimum(tones * c.FULL_CAST, 1) * mixed(pair(c.ROOM_RED), pair(c.CAST_RED), person)
    )
    red, blue = np.rint((np.clip(own, -c.CHROMA_REACH, c.CHROMA_REACH) + c.CHROMA_REACH) / c.CHROMA_STEP).astype(int)
    cloth = channels(mixtures[np.int32(person > 0.5), table[c.PLANE].astype(int) // c.TONE_STEP, blue, red]) - 128
    cloth += terms[c.UNGREEN] * share * np.maximum(-cloth.mean(axis=0) - np.maximum(-own.mean(axis=0), 0), 0)
    loyal = terms[c.LOYALTY] * np.minimum(np.abs(own).sum(axis=0) * c.PER_STRONG, 2)
    cloth = mixed(cloth, own, np.maximum(loyal, table[c.OFF_WHITE]) * share)
    flesh = table[c.FLESH_RED : c.FLESH_BLUE + 1] + terms[c.OWN_SKIN] * (seen - pair(c.SKIN_RED) * table[c.COMPLEXION])
    flesh[0] += terms[c.LIPS] * lips
    white = table[c.WHITE_RED : c.WHITE_BLUE + 1] + terms[c.OWN_EYES] * (seen - c.ON_EYES * pair(c.SKIN_RED))
    chromas = mixed(cloth, mixed(flesh, white, whites), np.maximum(skin * table[c.SKINLIKE], whites))
    gain = table[c.MARKS] * (1 - np.minimum(np.abs(relief) * c.PER_SHAPE, c.SHAPED))
    gain *= mixed(1, terms[c.SKIN_GAIN], skin) * mixed(1, terms[c.FOCUS_GAIN], focus)
    return np.array([tone, *chromas + 128, lines * c.LINE_UNIT + 128]), np.array(
        [*channels(regions)[:3], gain * c.GAIN_UNIT]
    )


def colouring_for(random, shape, with_room):
    (tones, surround), side = planes(random, 2, shape), 2 * colouring.CHROMA_REACH // colouring.CHROMA_STEP + 1
    by_tone, (regions, drawing, controls) = (
        planes(random, 1, (256, colouring.COLUMNS), 0, 1)[0],
        map(packed, noise(random, 3, *shape, 4)),
    )
    by_tone[:, [colouring.PLANE, colouring.FLESH_RED, colouring.WHITE_BLUE]] *= (255, 30, -30)
    casts = 5, -4, 9, 7, 20, -15
    return {
        "tones": tones,
        "surround": surround,
        "lines": planes(random, 1, shape, -4, 4)[0],
        "reds": noise(random, *shape),
        "blues": noise(random, *shape),
        "regions": regions | 1,
        "curves": planes(random, 1, (1021, 2))[0],
        "by_tone": by_tone,
        "mixtures": random.integers(2**16, size=(2, 64, side, side), dtype=np.uint16),
        "terms": np.float32(
            [*casts, 1.6, 0.2, 0.8, 9, 1.8, 1, 0.7, 0.6, 0.9, 1.2, 0.5, 150, 0.3, 0.1, 0.7, 240, 1, 170, 0.3]
        ),
        "with_room": with_room,
        "drawing": drawing,
        "controls": controls,
    }


@pytest.mark.parametrize("with_room", [0, 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_colour_equals_its_twin(random, shape, with_room):
    arguments = colouring_for(random, shape, with_room)
    found = run(colouring.colour, **arguments)
    for name, wanted in zip(("drawing", "controls"), colour(**arguments), strict=True):
        assert_alike(channels(found[name]), wanted)


def test_without_the_room_only_the_figures_part_of_a_row_is_coloured(random):
    arguments = colouring_for(random, (4, 60), 0)
    arguments["regions"][:, :16] = arguments["regions"][:, 48:] = arguments["regions"][2] = 0xFFFFFF00
    changed = run(colouring.colour, **arguments)["drawing"] != arguments["drawing"]
    assert_array_equal(changed, arguments["regions"] != 0xFFFFFF00)


@pytest.mark.parametrize("shape", SHAPES)
def test_sharpen_equals_its_twin(random, shape):
    (detail, lines), (controls, drawing) = planes(random, 2, shape, -3, 3), map(packed, noise(random, 2, 40, 50, 4))
    arguments = {"detail": 9 * detail, "lines": lines, "weight": 0.8, "top": 5, "left": 2, "controls": controls}
    found, wanted = channels(run(sharpening.sharpen, **arguments, drawing=drawing)["drawing"]), channels(drawing)
    box = np.s_[5 : 5 + shape[0], 2 : 2 + shape[1]]
    inwards = (ramp(np.minimum(np.arange(side), np.arange(side)[::-1]), 2, 6) for side in shape)
    opacity = 0.8 * ramp(channels(controls)[colouring.FOCUS][box], 10, 110) * np.outer(*inwards)
    wanted[colouring.TONE][box] += sharpening.DETAIL_GAIN * 9 * detail * opacity
    wanted[colouring.LINE][box] = mixed(wanted[colouring.LINE][box], lines * colouring.LINE_UNIT + 128, opacity)
    assert np.abs(found - np.clip(wanted, 0, 255)).max() < 0.51


def stamp(stamps, source, way_unit, lead_width, marks, hues):
    s, marks, hues = stamping, channels(marks), channels(hues)[:2]
    here = pixel_grid(marks.shape[:0:-1]).view(np.complex64)[..., 0].astype(complex)
    for each in stamps.astype(float):
        spine, there, pane = (
            complex(*each[s.COS : s.SIN + 1]),
            complex(*each[s.FROM_COS : s.FROM_SIN + 1]),
            each[s.PANE],
        )
        length, breadth, local = each[s.LENGTH], each[s.BREADTH], (here - complex(each[s.X], each[s.Y])) / spine
        local -= 1j * each[s.BEND] * local.real**2
        u, v = local.real, local.imag
        origin = complex(each[s.FROM_X], each[s.FROM_Y]) + (u / each[s.STRETCH] + 1j * v) * there
        paint = np.moveaxis(bilinear(source, origin.real, origin.imag), -1, 0) - 128
        way = (paint[s.WAY] + 1j * paint[s.WAY + 1]) * s.WAY_UNIT / there
        way = way.real * each[s.STRETCH] + 1j * way.imag
        rows, columns = np.clip(origin.imag, 0, len(source) - 1.001), np.clip(origin.real, 0, len(source[0]) - 1.001)
        paint[0] -= each[s.EVENNESS] * (source[rows.astype(int), columns.astype(int), s.BROAD] - 128.0)
        inside = breadth / 2 * (1 - np.hypot((u + way.real) / length, (v + way.imag) / breadth))
        sides = breadth * (1 - (u / length) ** 2 / 4) - np.abs(v + each[s.SKEW] * u / 4)
        inside = mixed(inside, np.minimum(sides, s.PANE_PULL * (length - np.abs(u + 2 * each[s.SKEW] * v)) - 2), pane)
        opacity = np.clip(inside * each[s.FIRMNESS] + 0.5, 0, 1) * (np.hypot(u / length, v / breadth) <= s.REACH)
        gains, way = (
            each[[s.GAIN, s.CHROMA_GAIN, s.CHROMA_GAIN]],
            mixed(way, -s.PANE_PULL * local, pane) * spine / way_unit,
        )
        colours = paint[:3] * gains[:, None, None] + each[s.TINT : s.TINT + 3, None, None] + 128
        lead = 255 * pane * np.clip(lead_width - inside + 0.5, 0, 1)
        marks = np.rint(
            np.clip(mixed(marks, np.array([colours[0], way.real + 128, way.imag + 128, lead]), opacity), 0, 255)
        )
        hues = np.rint(np.clip(mixed(hues, colours[1:], opacity), 0, 255))
    return marks, hues


@pytest.mark.parametrize("pane", [0, 0.4, 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_stamp_equals_its_twin(random, shape, pane):
    s, stamps, (ours, theirs) = (
        stamping,
        planes(random, 1, (9, stamping.FIELDS), -0.5, 0.5)[0],
        planes(random, 2, (9,), 0, 7),
    )
    stamps[:, [s.X, s.Y, s.FROM_X, s.FROM_Y]] = random.uniform(-5, 40, (9, 4))
    stamps[:, [s.COS, s.SIN, s.FROM_COS, s.FROM_SIN]] = np.transpose(
        [np.cos(ours), np.sin(ours), 0.8 * np.cos(theirs), 0.8 * np.sin(theirs)]
    )
    stamps[:, [s.LENGTH, s.BREADTH, s.GAIN, s.CHROMA_GAIN, s.PANE]] = 16, 8, 0.9, 0.5, pane
    stamps[:, [s.STRETCH, s.FIRMNESS, s.EVENNESS]] += 1.5, 0.7, 0.5
    stamps[:, s.BEND] /= 40
    marks, hues = map(packed, noise(random, 2, *shape, 4))
    source = 96 + noise(random, 30, 35, 6) // 4
    arguments = {"stamps": stamps, "source": source, "way_unit": 0.3, "lead_width": 2.5, "marks": marks, "hues": hues}
    found, (marks, hues) = run(stamping.stamp, **arguments), stamp(**arguments)
    assert_alike(channels(found["marks"]), marks)
    assert_alike(channels(found["hues"])[:2], hues)


def shade(drawing, controls, top, left, with_room, terms, matrix, out, **hung):
    s, (rows, columns) = shading, drawing.shape
    person, skin, focus, gain = channels(controls) / np.reshape([255, 255, 255, colouring.GAIN_UNIT], (4, 1, 1))

    def carried(canvas, reader):
        room, figure = (
            reader(hung[f"{side}_{canvas}"], hung[f"{side}_places"], out.shape[:2]) for side in ("room", "figure")
        )
        room, figure = (np.moveaxis(each[top:, left:][:rows, :columns], -1, 0) for each in (room, figure))
        return np.where((person < 0.5) & bool(with_room), room, figure).astype(float)

    marks, hues = carried("marks", paint_of), carried("hues", nearest_paint_of)
    ways, free = marks[1:3] - 128, mixed(terms[s.FREEDOM], terms[s.SKIN_FREEDOM], skin)
    length = np.abs(ways).sum(axis=0)

    def read(share):
        across, down = share * ways + np.indices((rows, columns))[::-1]
        row, column = (
            np.rint(np.clip(each, 0, side - 1)).astype(int) for each, side in ((down, rows), (across, columns))
        )
        return channels(drawing)[:, row, column]

    own = read(terms[s.TREMOR] / (length + s.STEADY))
    gaps = read(free / (1 + s.HELD * focus * free * length))[:3] - own[:3]
    tone, red, blue = own[:3] + gaps * np.clip((s.OTHER_THING - np.abs(gaps).sum(axis=0)) * s.PER_LEVEL, 0, 1)

    grain, (hue_red, hue_blue), cool = marks[0] - 128, hues[:2] - 128, terms[s.COOL] * skin
    grain /= 1 + terms[s.CALM] * skin * np.maximum(-grain * s.SKIN_DARKS, grain * s.SKIN_LIGHTS)
    hue_red, hue_blue = hue_red - cool * np.minimum(hue_red, 0), hue_blue - cool * np.maximum(hue_blue, 0)
    hue_blue -= cool / 2 * np.minimum(hue_blue + np.maximum(hue_red, 0), 0)
    step = terms[s.STEP] / np.where(skin > 0.5, terms[s.FINER], 1)
    steps = (tone + terms[s.RAGGED] * gain * grain - terms[s.MIDDLE]) / step
    plane = np.floor(steps) + ramp(steps % 1, 0.5 - terms[s.RISER], 0.5 + terms[s.RISER])
    tone += terms[s.HARDNESS] * (1 - terms[s.SOFTER] * np.maximum(focus, skin)) * step * (plane - steps)
    tone = np.minimum(tone + gain * grain, np.maximum(tone, terms[s.PAPER]))

    line = (own[colouring.LINE] - 128) / colouring.LINE_UNIT * np.maximum(1 - terms[s.WOBBLE] * grain, 0)
    tone += terms[s.GLINT] * np.clip(-line - s.RIDGE, 0, 1)
    ink = np.clip((line - terms[s.LINE_FROM]) * terms[s.LINE_SLOPE], 0, 1)
    ink = np.maximum(
        ink * mixed(terms[s.WEIGHT], terms[s.FOCUS_WEIGHT], focus), marks[3] / 255 * (1 - skin) * (1 - focus)
    )
    tone = mixed(tone, np.minimum(tone, terms[s.INK]), ink)
    red, blue = (
        mixed(red - 128 + gain * hue_red, terms[s.INK_RED], ink),
        mixed(blue - 128 + gain * hue_blue, terms[s.INK_BLUE], ink),
    )
    return np.dstack([tone, red, blue, np.ones_like(tone)]) @ matrix.T


@pytest.mark.parametrize("with_room", [0, 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_shade_equals_its_twin(random, shape, with_room):
    out, (drawing, controls) = noise(random, shape[0] + 11, shape[1] + 16, 3), noise(random, 2, *shape, 4)
    drawing[..., :3], controls[..., 0] = 90 + drawing[..., :3] // 3, np.where(np.arange(shape[1]) % 21 < 11, 200, 60)
    nodes = 32 * NODE * pixel_grid(tuple(-(-side // NODE) + 1 for side in out.shape[1::-1])).astype(np.int32)
    arguments = {"drawing": packed(drawing), "controls": packed(controls), "top": NODE, "left": 2 * NODE}
    for side in ("room", "figure"):
        arguments |= dict(zip((f"{side}_marks", f"{side}_hues"), 64 + noise(random, 2, 60, 80, 4) // 2, strict=True))
        arguments[f"{side}_places"] = nodes + random.integers(70, 90, nodes.shape, dtype=np.int32)
    terms = np.float32([0.253, 0.151, 170, 30, 0.6, 0.4, 0.5, 30, 4, -3, 0.5, 0.9, 0.35, 2.8, 0.02, 20, 1.47, 0.07])
    terms = np.append(terms, np.float32([0.6, 0.4, 160, 1.5]))
    matrix = np.float32([[1, 1.4, 0, 0], [1, -0.7, -0.3, 0], [0, 0, 1, 128]])
    arguments |= {"with_room": with_room, "cubic": CUBIC, "terms": terms, "matrix": matrix, "out": out}
    found, box = run(shading.shade, **arguments)["out"], np.s_[NODE : NODE + shape[0], 2 * NODE :]
    assert_alike(found[box], shade(**arguments))
    found[box] = out[box]
    assert_array_equal(found, out)
