"""Laying a stroke on eight pixels of a row at once. A stroke's rows are too short for a vectorised loop."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.arrays import ALPHA, NEUTRAL
from stylecam.kernels.cpu.strokes import shape
from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter

PHASE_BITS = 4  # places on a ribbon are in 16ths of a pixel, so that two interpolations fit in 16 bits
GRAIN_BITS = 5  # the gain on a ribbon's brushwork is in 32nds
SHINE_BITS = 11  # the luma that a step across a ribbon adds is in 2048ths
COVERED = 6  # of 255: a pixel that would be left lacking no more than this is filled
RUN_BITS = 3
RUN = 1 << RUN_BITS
# A stroke's `terms` are its row of numbers up to RADIUS, which is here its whole reach to either side, and then:
LENGTHWISE, CROSSWISE, TERMS = range(shape.RADIUS + 1, shape.RADIUS + 4)  # steps on its ribbon to a pixel

_FLOATS, _WHOLES = ir.VectorType(ir.FloatType(), RUN), ir.VectorType(I32, RUN)


def _term(v: Lanes, terms: Any, index: int) -> Any:
    return _all(v, v.builder.load(v.builder.gep(terms.data, [I64(index)])), _FLOATS)


def _all(v: Lanes, value: Any, kind: Any) -> Any:
    return v.pick(v.builder.insert_element(ir.Constant(kind, None), value, I32(0)), [0] * RUN)


def _located(v: Lanes, terms: Any, y: Any, x: Any) -> tuple[Any, Any, Any]:
    """Each pixel's distance from the stroke's tail and from one side, and whether it is on the stroke."""
    b = v.builder
    middle_x, middle_y, cos, sin, back, ahead, behind, before, reach = (
        _term(v, terms, index) for index in range(shape.RADIUS + 1)
    )
    column, row = (_all(v, b.sitofp(each, ir.FloatType()), _FLOATS) for each in (x, y))
    right = b.fsub(b.fadd(column, ir.Constant(_FLOATS, list(range(RUN)))), middle_x)
    down = b.fsub(row, middle_y)
    along = b.fadd(b.fmul(right, cos), b.fmul(down, sin))
    zero = ir.Constant(_FLOATS, None)
    bend = b.select(b.fcmp_ordered("<", along, zero), behind, before)
    aside = b.fsub(b.fsub(b.fmul(down, cos), b.fmul(right, sin)), b.fmul(bend, b.fmul(along, along)))
    between_ends = b.and_(b.fcmp_ordered(">", along, b.fneg(back)), b.fcmp_ordered("<", along, ahead))
    between_sides = b.and_(b.fcmp_ordered(">", aside, b.fneg(reach)), b.fcmp_ordered("<", aside, reach))
    return b.fadd(along, back), b.fadd(aside, reach), b.and_(between_ends, between_sides)


@intrinsic
def fill_run(_: Any, flat: Any, terms: Any, y: Any, x: Any, colour: Any) -> Any:
    """Set those of the uint32 pixels flat[y, x : x + RUN] that are on the stroke to `colour`."""

    def body(v: Lanes, b: Any, flat: Any, terms: Any, y: Any, x: Any, colour: Any) -> None:
        run = v.address(flat, y, x, 0, _WHOLES)
        inside = _located(v, terms, y, x)[2]
        b.store(b.select(inside, _all(v, b.trunc(colour, I32), _WHOLES), b.load(run, align=4)), run, align=4)

    return types.none(flat, terms, y, x, colour), emitter(body)


def _constant(like: Any, value: int) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)


def _repeated(v: Lanes, wholes: Any, times: int) -> Any:
    """Each of a run's numbers as `times` 16-bit lanes."""
    return v.pick(v.builder.trunc(wholes, ir.VectorType(I16, RUN)), [lane // times for lane in range(RUN * times)])


def _between(v: Lanes, first: Any, second: Any, places: Any) -> Any:
    """Interpolate by the phases of `places`, which leaves the result PHASE_BITS larger."""
    b = v.builder
    phases = _repeated(v, b.and_(places, _constant(places, (1 << PHASE_BITS) - 1)), first.type.count // RUN)
    return b.add(b.shl(first, _constant(first, PHASE_BITS)), b.mul(b.sub(second, first), phases))


def _sampled(v: Lanes, ribbon: Any, rows: Any, columns: Any) -> Any:
    """The ribbon's four channels at each place, bilinear, less NEUTRAL. Two neighbouring pixels are one 64-bit load."""
    b = v.builder
    row, column = (b.lshr(each, _constant(each, PHASE_BITS)) for each in (rows, columns))
    stride = b.extract_value(ribbon.strides, 0)
    offsets = b.add(b.mul(row, _all(v, b.trunc(stride, I32), _WHOLES)), b.shl(column, _constant(column, 2)))
    pairs = [ir.Constant(ir.VectorType(I64, RUN), None)] * 2
    for lane in range(RUN):
        corner = b.gep(b.bitcast(ribbon.data, I8.as_pointer()), [b.zext(b.extract_element(offsets, I32(lane)), I64)])
        for down, start in enumerate((corner, b.gep(corner, [stride]))):
            pairs[down] = b.insert_element(pairs[down], b.load(b.bitcast(start, I64.as_pointer()), align=1), I32(lane))
    upper, lower = (b.zext(b.bitcast(each, ir.VectorType(I8, 8 * RUN)), ir.VectorType(I16, 8 * RUN)) for each in pairs)
    both = _between(v, upper, lower, rows)
    left, right = (v.pick(both, [8 * lane + side + c for lane in range(RUN) for c in range(4)]) for side in (0, 4))
    total = _between(v, left, right, columns)
    mean = b.lshr(b.add(total, _constant(total, 1 << 2 * PHASE_BITS - 1)), _constant(total, 2 * PHASE_BITS))
    return b.sub(mean, _constant(mean, NEUTRAL))


def _weights(v: Lanes, texels: Any, inside: Any, lacks: Any, hardness: Any) -> Any:
    b = v.builder
    depth = b.sext(v.pick(texels, range(ALPHA, 4 * RUN, 4)), _WHOLES)
    opacity = b.add(b.ashr(b.mul(depth, hardness), _constant(depth, 8)), _constant(depth, 128))
    opacity = v.clamped(opacity, _constant(depth, 0), _constant(depth, 256))
    weights = b.lshr(b.mul(lacks, opacity), _constant(depth, 8))
    weights = b.select(b.icmp_signed("<=", b.sub(lacks, weights), _constant(depth, COVERED)), lacks, weights)
    return b.select(inside, weights, _constant(depth, 0))


@intrinsic
def paint_run(
    _: Any, sums: Any, bare: Any, terms: Any, y: Any, x: Any, ribbon: Any, paint: Any, hardness: Any, shine: Any
) -> Any:
    """Add the stroke's paint to sums[y, x : x + RUN], and take its weights from `bare`; `draw` explains those.

    A colour is paint[0] plus the ribbon's marks times paint[1], which has GRAIN_BITS of fraction. `hardness` is the
    opacity that a level of the ribbon's fourth channel is worth, in 256ths. `shine` is the luma that a step across
    the ribbon adds, with SHINE_BITS of fraction.
    """

    def body(v: Lanes, b: Any, sums: Any, bare: Any, terms: Any, y: Any, x: Any, ribbon: Any, *load: Any) -> None:
        along, aside, inside = _located(v, terms, y, x)
        lacking = v.address(bare, y, x, 0, ir.VectorType(I8, RUN))
        lacks = b.zext(b.load(lacking, align=1), _WHOLES)
        inside = b.and_(inside, b.icmp_unsigned("!=", lacks, _constant(lacks, 0)))
        with b.if_then(b.icmp_unsigned("!=", b.bitcast(inside, I8), I8(0))):
            columns, rows = (
                b.fptosi(b.select(inside, b.fmul(each, _term(v, terms, scale)), ir.Constant(_FLOATS, None)), _WHOLES)
                for each, scale in ((along, LENGTHWISE), (aside, CROSSWISE))
            )
            texels = _sampled(v, ribbon, rows, columns)
            hardness, shine = (_all(v, b.trunc(each, I32), _WHOLES) for each in load[1:])
            weights = _weights(v, texels, inside, lacks, hardness)
            colour, gain = (v.pick(v.four(load[0], I64(row)), [0, 1, 2, 3] * RUN) for row in range(2))
            light = _repeated(v, b.ashr(b.mul(rows, shine), _constant(rows, SHINE_BITS)), 4)
            light = b.and_(light, ir.Constant(light.type, [-1, 0, 0, 0] * RUN))  # luma only
            colour = v.levels(b.add(b.add(colour, v.rounded_shift(b.mul(texels, gain), GRAIN_BITS)), light))
            total = v.address(sums, y, x, 0, colour.type)
            b.store(b.add(b.load(total, align=2), b.mul(colour, _repeated(v, weights, 4))), total, align=2)
            b.store(b.trunc(b.sub(lacks, weights), ir.VectorType(I8, RUN)), lacking, align=1)

    return types.none(sums, bare, terms, y, x, ribbon, paint, hardness, shine), emitter(body)


@intrinsic
def resolve_run(_: Any, canvas: Any, sums: Any, bare: Any, y: Any, x: Any) -> Any:
    """Set canvas[y, x : x + RUN] to the `sums` over their weights, where they have any, and clear those."""

    def body(v: Lanes, b: Any, canvas: Any, sums: Any, bare: Any, y: Any, x: Any) -> None:
        lanes = ir.VectorType(ir.FloatType(), 4 * RUN)
        lacks = b.zext(b.load(v.address(bare, y, x, 0, ir.VectorType(I8, RUN)), align=1), _WHOLES)
        weights = v.clamped(b.sub(_constant(lacks, 255), lacks), _constant(lacks, 1), _constant(lacks, 255))
        shares = b.fdiv(ir.Constant(_FLOATS, [1] * RUN), b.sitofp(weights, _FLOATS))
        total = v.address(sums, y, x, 0, ir.VectorType(I16, 4 * RUN))
        colours = b.fmul(b.uitofp(b.load(total, align=2), lanes), v.pick(shares, [at // 4 for at in range(4 * RUN)]))
        levels = b.fptosi(b.fadd(colours, ir.Constant(lanes, [0.5] * 4 * RUN)), ir.VectorType(I32, 4 * RUN))
        pixels, run = (
            b.bitcast(b.trunc(levels, ir.VectorType(I8, 4 * RUN)), _WHOLES),
            v.address(canvas, y, x, 0, _WHOLES),
        )
        b.store(b.select(b.icmp_signed("<", lacks, _constant(lacks, 255)), pixels, b.load(run, align=1)), run, align=1)
        b.store(ir.Constant(total.type.pointee, None), total, align=2)

    return types.none(canvas, sums, bare, y, x), emitter(body)
