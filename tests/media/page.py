"""Messages as the studio's page packs them."""

import struct


def packed(layout, size, content, *, time=0.0, colours=(False, False)):
    return struct.pack("<BBBxIIfd", layout, *colours, *size, 0, 1000 * time) + bytes(content)
