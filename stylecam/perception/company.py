"""People who show no face beside one who does. Shown the whole frame, the segmenters pick one subject."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Box, Grey, Image, ramp
from stylecam.models import parts as network
from stylecam.models.networks import NETWORKS
from stylecam.perception.background_job import BackgroundJob
from stylecam.perception.blobs import disc, filled, mask_of, pieces, share_of, touching, widened
from stylecam.perception.flow import Carried, Motion
from stylecam.perception.parsing import beliefs_of

_LOOK_EVERY, _LONGEST_WAIT, _DELAY = 8, 256, 3  # frames; each look that finds only furniture doubles the wait
_DECISIVE = (255 * ramp(LEVELS, 80, 160)).astype(np.uint8)
_UPSET = 0.15  # the share of the frame in which the flow may fail, and still carry them
_HINT = 70  # of 255: a network's belief that is worth a closer look
_LEAST = 0.02  # the share of the frame that it must cover
_AS_LARGE, _AS_LOW = 0.3, 0.8  # of the sitter's area, and of the way down the sitter, that somebody must reach
_MOST = 2  # closer looks at one frame
_MARGIN = 0.18  # of the larger side of what is looked at
_AGREEMENT = 0.7  # the overlap of the two segmenters there
_BELIEVED, _HEAD = 0.55, 0.04  # the shares of that which the parts network takes for a person, and for no clothes


class Company:
    """Looks again at whoever it has found, and now and then at what the first segmenter alone believes in."""

    def __init__(self) -> None:
        self._found: Carried | None = None
        self._last: tuple[Grey, Grey] | None = None  # the figure and the segmenter's belief
        self._looking: BackgroundJob[list[Grey | None]] = BackgroundJob("company", _DELAY)
        self._waited, self._wait = 0, _LOOK_EVERY

    def first(self, small: Image, figure: Grey, belief: Grey) -> Grey:
        """The `figure` of a first frame, with its company."""
        parsed = cv2.convertScaleAbs(1 - beliefs_of(small)[..., network.BACKGROUND], alpha=255)
        self._take(company_in(small, figure, hints_of(cv2.max(belief, parsed), figure)))
        return self.joined(figure, belief)

    def joined(self, figure: Grey, belief: Grey | None) -> Grey:
        """A later `figure` with its company. `belief` is the segmenter's over the whole frame, if it has been asked."""
        self._last = self._last if belief is None else (figure, belief)
        return figure if self._found is None else cv2.max(figure, self._found.now())

    def follow(self, small: Image, motion: Motion, patience: int, *, is_sought: bool) -> None:
        self._waited += 1
        if motion.lost_share > _UPSET:
            self._found = None
            self._looking.forget()
        elif self._found:
            self._found.follow(motion)
        if answer := self._looking.answer(motion):
            self._take(None if answer[0] is None else self._looking.carried(answer[0]))
            self._wait = _LOOK_EVERY if self._found else min(2 * self._wait, _LONGEST_WAIT)
        elif self._last and self._waited >= patience * self._wait and (is_sought or self._found):
            figure, belief = self._last
            hints = hints_of(belief if self._found is None else cv2.max(belief, self._found.now()), figure)
            self._waited = 0
            if hints:
                self._looking.send(lambda: [company_in(small, figure, hints)])
            else:
                self._found = None

    def _take(self, found: Grey | None) -> None:
        self._found = None if found is None else Carried(cv2.LUT(found, _DECISIVE))


def hints_of(belief: Grey, figure: Grey) -> list[Grey]:
    """The largest pieces beside the `figure` in which a network has some `belief`."""
    beside = cv2.compare(belief, _HINT, cv2.CMP_GT) & ~widened(cv2.compare(figure, _HINT, cv2.CMP_GT), 4)
    if cv2.countNonZero(beside) < _LEAST * beside.size:
        return []
    found = pieces(cv2.morphologyEx(beside, cv2.MORPH_OPEN, disc(3)), _LEAST * beside.size, beside.size)
    return sorted(found, key=cv2.countNonZero, reverse=True)[:_MOST]


def company_in(small: Image, figure: Grey, hints: Sequence[Grey]) -> Grey | None:
    """The figures at those `hints` on which all three networks agree, when each is shown one alone."""
    found = np.zeros(small.shape[:2], np.uint8)
    for hint in hints:
        box = _around(hint)
        view = np.ascontiguousarray(small[box])
        fine, coarse = (NETWORKS.segment_person(view, coarse=each) for each in (False, True))
        both, either = (touching(mask_of(pick(fine, coarse) > 127), hint[box]) for pick in (np.minimum, np.maximum))
        if share_of(either, both) < _AGREEMENT or not _is_beside(both, box, mask_of(figure > 127)):
            continue
        beliefs = beliefs_of(view)
        person = 1 - beliefs[..., network.BACKGROUND]
        bare = person - beliefs[..., network.CLOTHES]
        if cv2.mean(person, both)[0] > _BELIEVED and cv2.mean(bare, both)[0] > _HEAD:
            found[box] = np.maximum(
                found[box], np.maximum(filled(both), cv2.addWeighted(fine, 0.5, coarse, 0.5, 0) & widened(both, 3))
            )
    return found if found.any() else None


def _is_beside(other: Grey, box: Box, figure: Grey) -> bool:
    """Whether the `other`, in a `box` of the frame, is about as near as the `figure`. A passer-by is of the room."""
    other = other & ~figure[box]
    (_, top, _, height), (_, own_top, _, own_height) = cv2.boundingRect(other), cv2.boundingRect(figure)
    is_as_low = box[0].start + top + height > own_top + _AS_LOW * own_height
    return is_as_low and cv2.countNonZero(other) > _AS_LARGE * cv2.countNonZero(figure)


def _around(mask: Grey) -> Box:
    left, top, width, height = cv2.boundingRect(mask)
    margin = round(_MARGIN * max(width, height))
    return np.s_[max(0, top - margin) : top + height + 2 * margin, max(0, left - margin) : left + width + margin]
