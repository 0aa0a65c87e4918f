// Reading a canvas through the places of a frame's nodes. It needs `sampling.cuh`.

// What `sample_tile` gives for one pixel. A tile whose corners are displaced alike moves as one piece.
INLINE Four<int> paint_at(const In<u8>& canvas, const In<i32>& places, const In<i16>& cubic, int y, int x) {
    constexpr int PHASES = (1 << PHASE_BITS) - 1;
    const int down = y % NODE, across = x % NODE;
    int rigid[2] = {0, 0}, stretched[2] = {0, 0}, stretch = 0;
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        int least = 1 << 30, most = -least;
#pragma unroll
        for (int corner = 0; corner < 4; corner++) {
            const int lower = corner >> 1, far = corner & 1, place = places(y / NODE + lower, x / NODE + far, axis);
            const int unstretched = place - ((axis ? lower : far) * NODE << PHASE_BITS);
            least = min(least, unstretched), most = max(most, unstretched), rigid[axis] += unstretched;
            stretched[axis] += place * (lower ? down : NODE - down) * (far ? across : NODE - across);
        }
        stretch = max(stretch, most - least);
    }
    const int u = stretch > RIGID ? stretched[0] >> 2 * NODE_BITS : rounded_shift(rigid[0], 2) + (across << PHASE_BITS);
    const int v = stretch > RIGID ? stretched[1] >> 2 * NODE_BITS : rounded_shift(rigid[1], 2) + (down << PHASE_BITS);
    const int top = clamped((v >> PHASE_BITS) - 1, 0, canvas.rows - 4);
    const int left = clamped((u >> PHASE_BITS) - 1, 0, canvas.columns - 4);
    return cubic_sample(canvas, top, left, cubic, v & PHASES, u & PHASES);
}

// The same by `nearest_tile`.
INLINE Pixel nearest_paint(const In<u8>& canvas, const In<i32>& places, int y, int x) {
    const int i = y / NODE, j = x / NODE;
    int start[2];
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        const int sum = places(i, j, axis) + places(i, j + 1, axis) + places(i + 1, j, axis) + places(i + 1, j + 1, axis);
        start[axis] = rounded_shift(sum, PHASE_BITS + 2) - NODE / 2;
    }
    const int top = clamped(start[1], 0, canvas.rows - NODE), left = clamped(start[0], 0, canvas.columns - NODE);
    return canvas.as<Pixel>(top + y % NODE, left + x % NODE);
}
