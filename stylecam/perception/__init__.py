"""A frame in, a `Scene` out: its light, flow, faces, hands, figure and parts. None of it depends on the painting."""
