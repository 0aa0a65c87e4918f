"""Paint a camera or a video in OpenCV's own loop. Space changes the painting, and Escape ends it.

python examples/opencv_loop.py [CAMERA_NUMBER | FILE]
"""

import sys
from itertools import cycle

import cv2

import stylecam

SPACE, ESCAPE = 32, 27


def main(source: str = "0") -> None:
    capture = cv2.VideoCapture(int(source) if source.isdigit() else source)
    if not capture.isOpened():
        sys.exit(f"{source}: cannot be opened")
    styles = cycle([stylecam.Style("pere-tanguy"), stylecam.Style("starry-night")])
    with stylecam.Painter(next(styles), bgr=True, wait=False) as painter:
        while (frame := capture.read()[1]) is not None:
            result = painter.render(frame)
            for landmarks in result.faces:
                cv2.rectangle(result.image, cv2.boundingRect(landmarks), (0, 0, 255))
            cv2.imshow("stylecam", result.image)
            key = cv2.waitKey(1)
            if key == SPACE:
                painter.update(next(styles))
            elif key == ESCAPE:
                break
    capture.release()


if __name__ == "__main__":
    main(*sys.argv[1:])
