"""Arrays on the card, and their journeys."""

import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stylecam.kernels import DeviceLostError, follow
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.cuda.pictures import PICTURES

MEBIBYTE = 2**20


def counting(*shape, dtype=np.uint8):
    return np.arange(np.prod(shape)).astype(dtype).reshape(shape)


def test_an_upload_is_of_the_array_as_it_was(either):
    gpu, array, held = Gpu(), np.empty((3, MEBIBYTE), np.uint8), []
    for value in range(8):
        array.fill(value)
        held.append(gpu.put(array))
    assert [np.unique(gpu.get(each)).tolist() for each in held] == [[value] for value in range(8)]


def test_strided_and_empty_arrays_travel(either):
    gpu = Gpu()
    for array in (counting(9, 8, 3, dtype=np.float32)[::-2, 1:5], counting(0, 0, 2, dtype=np.int32)):
        np.testing.assert_array_equal(gpu.get(gpu.copy(array)), array, strict=True)


def test_a_kernel_writes_to_a_box_and_nowhere_else(either):
    gpu, expected = Gpu(), np.zeros((20, 50), np.uint8)
    mask, expected[3:9, 7:47] = gpu.full(expected.shape), counting(6, 40)
    gpu.launch(PICTURES["roll"], counting(6, 40), 0, 0, mask[3:9, 7:-3])
    np.testing.assert_array_equal(gpu.get(mask), expected)


def test_threads_share_the_gpu(either):
    gpu = Gpu()

    def rolled(value):
        return {int(gpu.get(gpu.pictures.rolled(np.full((9, 9, 4), value, np.uint8), 1, 2)).mean()) for _ in range(40)}

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(rolled, range(6))) == [{value} for value in range(6)]


def test_misuse_is_refused(card):
    gpu = Gpu()
    with pytest.raises(ValueError, match="whole pixels"):
        gpu.pictures.rolled(gpu.put(counting(4, 6, 4))[..., ::2], 1, 1)
    with pytest.raises(TypeError, match="steady takes luma as uint8"):
        gpu.run(follow.steady, *np.zeros((5, 4, 4)))


def test_a_kept_array_goes_up_once_and_is_let_go_with_the_original(card):
    gpu, array = Gpu(), counting(50, 50)
    assert gpu.keep(array) is gpu.keep(array)
    assert card.uploads == [2500]
    del array
    assert card.in_use == 0


def test_a_lost_gpu_says_so_once_and_frees_its_memory(card, told):
    gpu, card.room = Gpu(), MEBIBYTE
    gpu.tell, held = told.append, gpu.empty((1, MEBIBYTE))
    for _ in range(2):
        with pytest.raises(DeviceLostError):
            gpu.empty((9, 9))
    assert told == ["the GPU is out of memory; going on with the CPU"]
    del held
    gc.collect()
    assert card.in_use == 0


def test_an_array_too_large_to_index_is_left_to_the_cpu(card):
    assert Gpu().attempt(lambda device: device.empty((2**16, 2**15))).shape == (2**16, 2**15)
    assert card.allocations == []
