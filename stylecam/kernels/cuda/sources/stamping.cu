// Laying passages of a painting on a canvas of marks: `strokes.stamping`.
#include "common.cuh"
#include "bytes.cuh"

INLINE f32 length_of(f32 a, f32 b) { return sqrtf(a * a + b * b); }

// The pixels that a stamp may reach.
struct Reach {
    int top, bottom, left, right;

    INLINE Reach(const f32* each) {
        const f32 along = REACH * each[LENGTH], broad = REACH * each[BREADTH] + fabsf(each[BEND]) * each[LENGTH] * each[LENGTH];
        const f32 wide = length_of(along * each[COS], broad * each[SIN]), tall = length_of(along * each[SIN], broad * each[COS]);
        top = int(each[Y] - tall), bottom = int(each[Y] + tall), left = int(each[X] - wide), right = int(each[X] + wide);
    }

    INLINE bool meets(int y, int x, int rows, int columns) const {
        return y + rows > top && y <= bottom && x + columns > left && x <= right;
    }
};

INLINE Pixel laid(Pixel pixel, int c, f32 value, f32 opacity) { return byte_of(mixed(level_of(pixel, c), value, opacity), c); }

INLINE void stamp_on(const f32* each, const In<u8>& source, f32 way_unit, f32 lead_width, int y, int x, Pixel& mark, Pixel& hue) {
    const f32 cosine = each[COS], sine = each[SIN], length = each[LENGTH], breadth = each[BREADTH], pane = each[PANE];
    const f32 per_length = 1 / length, per_breadth = 1 / breadth, dy = f32(y) - each[Y], dx = f32(x) - each[X];
    const f32 u = dx * cosine + dy * sine, v = dy * cosine - dx * sine - each[BEND] * u * u;
    if (u * per_length * u * per_length + v * per_breadth * v * per_breadth > REACH * REACH) return;

    const f32 there_x = each[FROM_COS], there_y = each[FROM_SIN], along = u * (1 / each[STRETCH]);
    const f32 from_x = within(each[FROM_X] + along * there_x - v * there_y, 0, f32(source.columns) - 1.001f);
    const f32 from_y = within(each[FROM_Y] + along * there_y + v * there_x, 0, f32(source.rows) - 1.001f);
    const int i = int(from_y), j = int(from_x);
    const auto between = [&](int c) {
        const f32 upper = mixed(source(i, j, c), source(i, j + 1, c), from_x - f32(j));
        return mixed(upper, mixed(source(i + 1, j, c), source(i + 1, j + 1, c), from_x - f32(j)), from_y - f32(i)) - 128;
    };
    const f32 way_x = between(WAY), way_y = between(WAY + 1), back = WAY_UNIT / (there_x * there_x + there_y * there_y);
    f32 way_u = (way_x * there_x + way_y * there_y) * back * each[STRETCH], way_v = (way_y * there_x - way_x * there_y) * back;
    f32 inside = 0.5f * breadth * (1 - length_of((u + way_u) * per_length, (v + way_v) * per_breadth));
    if (pane) {
        const f32 sides = breadth * (1 - 0.25f * u * per_length * u * per_length) - fabsf(v + 0.25f * each[SKEW] * u);
        inside = mixed(inside, fminf(sides, PANE_PULL * (length - fabsf(u + 2 * each[SKEW] * v)) - 2), pane);
        way_u = mixed(way_u, -PANE_PULL * u, pane), way_v = mixed(way_v, -PANE_PULL * v, pane);
    }
    const f32 opacity = fminf(inside * each[FIRMNESS] + 0.5f, 1), per_way = 1 / way_unit;
    if (opacity <= 0) return;

    const f32 luma = each[GAIN] * between(MARK) + each[TINT] - each[GAIN] * each[EVENNESS] * (f32(source(i, j, BROAD)) - 128);
    const f32 red = each[CHROMA_GAIN] * between(MARK + 1) + each[TINT + 1];
    const f32 blue = each[CHROMA_GAIN] * between(MARK + 2) + each[TINT + 2];
    mark = laid(mark, WAY_X, (way_u * cosine - way_v * sine) * per_way + 128, opacity)
        | laid(mark, WAY_Y, (way_u * sine + way_v * cosine) * per_way + 128, opacity) | laid(mark, GRAIN, luma + 128, opacity)
        | laid(mark, LEAD, 255 * pane * within(lead_width - inside + 0.5f, 0, 1), opacity);
    hue = laid(hue, 0, red + 128, opacity) | laid(hue, 1, blue + 128, opacity);
}

// Each thread of a block judges one stamp at a time for all of them, so a pixel looks only at those that are near.
PER_PIXEL(marks) stamp(In<f32> stamps, In<u8> source, f32 way_unit, f32 lead_width, InOut<u32> marks, InOut<u32> hues) {
    __shared__ flag is_near[256];
    const auto [y, x] = spot();
    const bool is_inside = marks.has(y, x);
    Pixel mark = is_inside ? marks(y, x) : 0, hue = is_inside ? hues(y, x) : 0;
    for (int first = 0; first < stamps.rows; first += 256) {
        const int count = min(256, stamps.rows - first), own = threadIdx.x;
        if (own < count) is_near[own] = Reach(&stamps(first + own)).meets(y - warp(), x - lane(), 8, WARP);
        __syncthreads();
        for (int n = 0; n < count && is_inside; n++)
            if (is_near[n] && Reach(&stamps(first + n)).meets(y, x, 1, 1))
                stamp_on(&stamps(first + n), source, way_unit, lead_width, y, x, mark, hue);
        __syncthreads();
    }
    if (is_inside) marks(y, x) = mark, hues(y, x) = hue;
}
