"""The text drawn over the picture."""

from __future__ import annotations

from collections.abc import Sequence

import pygame

_WHITE = (245, 243, 238)
_GREY = (190, 188, 184)
_GOLD = (255, 208, 110)
_RED = (240, 68, 56)
_SHADE = (16, 16, 20, 185)
_PANEL = (16, 16, 20, 228)


class Overlay:
    """Labels for a window of one size."""

    def __init__(self, size: tuple[int, int], density: float) -> None:
        self.area = pygame.Rect((0, 0), size)
        self._font = pygame.font.Font(None, round(min(max(min(size) / 22, 12 * density), 34 * density)))
        self._gap = self._font.get_height() * 2 // 3
        self._inner = self.area.inflate(-2 * self._gap, -2 * self._gap)

    def status(self, screen: pygame.Surface, title: str, rate: float | None) -> None:
        right = self._label("H  help" if rate is None else f"{rate:.0f} fps   ·   H  help", _GREY)
        left = self._label(title, width=self._inner.width - right.get_width() - self._gap)
        screen.blit(right, right.get_rect(bottomright=self._inner.bottomright))
        screen.blit(left, left.get_rect(bottomleft=self._inner.bottomleft))

    def notice(self, screen: pygame.Surface, text: str) -> None:
        label = self._label(text[0].upper() + text[1:] if text.split()[0].isalpha() else text, _GOLD)
        screen.blit(label, label.get_rect(midbottom=(self.area.centerx, self._inner.bottom - 4 * self._gap)))

    def recording_mark(self, screen: pygame.Surface, seconds: float) -> None:
        label = self._label(f"REC  {int(seconds) // 60}:{int(seconds) % 60:02}", indent=self._gap * 3 // 2)
        pygame.draw.aacircle(label, _RED, (self._gap * 3 // 2, label.get_height() // 2), self._gap / 2)
        screen.blit(label, self._inner.topleft)

    def divider(self, screen: pygame.Surface, picture: pygame.Rect) -> None:
        screen.fill(_WHITE, (picture.centerx - 1, picture.top, 2, picture.height))
        before, after = self._label("Original"), self._label("Painted")
        top = max(picture.top + self._gap, self._inner.top)
        screen.blit(before, before.get_rect(topright=(picture.centerx - self._gap, top)))
        screen.blit(after, (picture.centerx + self._gap, top))

    def help(self, screen: pygame.Surface, rows: Sequence[tuple[str, str]]) -> None:
        keys = [self._font.render(key, True, _GOLD) for key, _ in rows]
        meanings = [self._font.render(meaning, True, _WHITE) for _, meaning in rows]
        margin, pitch = 2 * self._gap, self._font.get_height() + self._gap
        column = margin + max(key.get_width() for key in keys)
        width = column + 2 * margin + max(meaning.get_width() for meaning in meanings)
        panel = _plate((width, 2 * margin + pitch * len(rows) - self._gap), _PANEL, self._gap)
        for row, (key, meaning) in enumerate(zip(keys, meanings, strict=True)):
            panel.blit(key, key.get_rect(topright=(column, margin + row * pitch)))
            panel.blit(meaning, (column + margin, margin + row * pitch))
        screen.blit(panel, panel.get_rect(center=self.area.center))

    def _label(
        self, text: str, color: tuple[int, int, int] = _WHITE, *, width: int | None = None, indent: int = 0
    ) -> pygame.Surface:
        """`text` on a rounded plate, shortened to fit `width`."""
        room = (self._inner.width if width is None else width) - 2 * self._gap
        while len(text) > 3 and self._font.size(text)[0] > room:
            text = text[:-4].rstrip(" ·") + "..."
        letters = self._font.render(text, True, color)
        size = letters.get_width() + 2 * self._gap + indent, letters.get_height() + self._gap + 2
        plate = _plate(size, _SHADE, size[1] // 2)
        plate.blit(letters, (self._gap + indent, self._gap // 2 + 2))
        return plate


def _plate(size: tuple[int, int], color: tuple[int, int, int, int], radius: int) -> pygame.Surface:
    plate = pygame.Surface(size, pygame.SRCALPHA)
    pygame.draw.rect(plate, color, plate.get_rect(), border_radius=radius)
    return plate
