// Small steps on f32, and on the bytes of packed pixels: `strokes.bytes`.

INLINE f32 within(f32 value, f32 least, f32 most) { return fminf(fmaxf(value, least), most); }
INLINE f32 mixed(f32 one, f32 other, f32 amount) { return one + amount * (other - one); }
INLINE f32 level_of(Pixel pixel, int c) { return f32(channel(pixel, c)); }
INLINE f32 share_of(Pixel pixel, int c) { return level_of(pixel, c) * f32(1.0 / 255); }
INLINE Pixel byte_of(f32 value, int c) { return Pixel(int(within(value, 0, 255) + 0.5f)) << 8 * c; }
