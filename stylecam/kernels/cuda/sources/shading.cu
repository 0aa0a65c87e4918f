// The default look at the frame's own size: `strokes.sharpening` and `strokes.shading`.
#include "common.cuh"
#include "sampling.cuh"
#include "hanging.cuh"
#include "bytes.cuh"

INLINE f32 inwards(int at, int length) { return within((f32(min(at, length - 1 - at)) - COPIED) * PER_PIXEL_IN, 0, 1); }

PER_PIXEL(detail) sharpen(In<f32> detail, In<f32> lines, f32 weight, i32 top, i32 left, In<u32> controls, InOut<u32> drawing) {
    const auto [y, x] = spot();
    if (!detail.has(y, x)) return;
    const Pixel drawn = drawing(top + y, left + x);
    const f32 focused = within((level_of(controls(top + y, left + x), FOCUS) - LEAST_FOCUS) * PER_FOCUS, 0, 1);
    const f32 opacity = focused * (weight * inwards(y, detail.rows)) * inwards(x, detail.columns);
    const Pixel tone = byte_of(level_of(drawn, TONE) + DETAIL_GAIN * opacity * detail(y, x), TONE);
    const Pixel strength = byte_of(mixed(level_of(drawn, LINE), lines(y, x) * LINE_UNIT + 128, opacity), LINE);
    drawing(top + y, left + x) = (drawn & (255u << 8 * RED | 255u << 8 * BLUE)) | tone | strength;
}

INLINE Pixel nearest(const In<u32>& drawing, f32 y, f32 x) {
    return drawing(int(within(y, 0, f32(drawing.rows - 1)) + 0.5f), int(within(x, 0, f32(drawing.columns - 1)) + 0.5f));
}

struct Colour { f32 tone, red, blue; };

// `_paint`
INLINE Colour painted(Pixel own, Pixel far, Pixel control, const Four<int>& mark, Pixel hue, const In<f32>& terms) {
    const f32 skin = share_of(control, SKIN), focus = share_of(control, FOCUS);
    f32 tone = level_of(own, TONE), red = level_of(own, RED), blue = level_of(own, BLUE);
    const f32 to_tone = level_of(far, TONE) - tone, to_red = level_of(far, RED) - red, to_blue = level_of(far, BLUE) - blue;
    const f32 taken = within((OTHER_THING - fabsf(to_tone) - fabsf(to_red) - fabsf(to_blue)) * PER_LEVEL, 0, 1);
    tone += taken * to_tone, red = red + taken * to_red - 128, blue = blue + taken * to_blue - 128;

    const f32 gain = level_of(control, GAIN) * (1 / GAIN_UNIT), warmth = terms(COOL) * skin;
    f32 grain = f32(mark.of[GRAIN]) - 128, hue_red = level_of(hue, 0) - 128, hue_blue = level_of(hue, 1) - 128;
    grain /= 1 + skin * terms(CALM) * fmaxf(-grain * SKIN_DARKS, grain * SKIN_LIGHTS);
    hue_red -= warmth * fminf(hue_red, 0), hue_blue -= warmth * fmaxf(hue_blue, 0);
    hue_blue -= warmth * 0.5f * fminf(hue_blue + fmaxf(hue_red, 0), 0);
    red += gain * hue_red, blue += gain * hue_blue;

    const f32 fine = skin > 0.5f ? terms(FINER) : 1, spacing = terms(STEP), tread = 0.5f - terms(RISER);
    const f32 steps = (tone + terms(RAGGED) * gain * grain - terms(MIDDLE)) * (1 / spacing) * fine + 64.5f;
    const f32 off = steps - f32(int(steps)) - 0.5f, climbed = (off - within(off, -tread, tread)) * (0.5f / terms(RISER));
    tone += terms(HARDNESS) * (1 - terms(SOFTER) * fmaxf(focus, skin)) * spacing / fine * (climbed - off);
    tone = fminf(tone + gain * grain, fmaxf(tone, terms(PAPER)));

    const f32 line = (level_of(own, LINE) - 128) * (1 / LINE_UNIT) * fmaxf(1 - terms(WOBBLE) * grain, 0);
    tone += terms(GLINT) * within(-line - RIDGE, 0, 1);
    f32 ink = within((line - terms(LINE_FROM)) * terms(LINE_SLOPE), 0, 1) * mixed(terms(WEIGHT), terms(FOCUS_WEIGHT), focus);
    ink = fmaxf(ink, share_of(mark.of[LEAD], 0) * (1 - skin) * (1 - focus));
    return {mixed(tone, fminf(tone, terms(INK)), ink), mixed(red, terms(INK_RED), ink), mixed(blue, terms(INK_BLUE), ink)};
}

PER_PIXEL(drawing) shade(
    In<u32> drawing, In<u32> controls, i32 top, i32 left, In<u8> room_marks, In<u8> room_hues, In<i32> room_places,
    In<u8> figure_marks, In<u8> figure_hues, In<i32> figure_places, i32 with_room, In<i16> cubic, In<f32> terms,
    In<f32> matrix, InOut<u8> out
) {
    const auto [y, x] = spot();
    if (!drawing.has(y, x)) return;
    const Pixel control = controls(y, x);
    const bool is_room = with_room && channel(control, PERSON) < 128;
    const In<i32> places = is_room ? room_places : figure_places;
    const In<u8> marks = is_room ? room_marks : figure_marks, hues = is_room ? room_hues : figure_hues;
    const Four<int> mark = paint_at(marks, places, cubic, top + y, left + x);

    const f32 across = f32(mark.of[WAY_X]) - 128, down = f32(mark.of[WAY_Y]) - 128, length = fabsf(across) + fabsf(down);
    const f32 free = mixed(terms(FREEDOM), terms(SKIN_FREEDOM), share_of(control, SKIN));
    const f32 held = free / (1 + HELD * share_of(control, FOCUS) * free * length), unsteady = terms(TREMOR) / (length + STEADY);
    const Pixel own = nearest(drawing, f32(y) + unsteady * down, f32(x) + unsteady * across);
    const Pixel far = nearest(drawing, f32(y) + held * down, f32(x) + held * across);
    const auto [tone, red, blue] = painted(own, far, control, mark, nearest_paint(hues, places, top + y, left + x), terms);
#pragma unroll
    for (int c = 0; c < 3; c++)
        out(top + y, left + x, c) = byte_of(matrix(c, 0) * tone + matrix(c, 1) * red + matrix(c, 2) * blue + matrix(c, 3), 0);
}
