// A Video4Linux driver for LD_PRELOAD, so that FFmpeg's own reader runs with no camera.
//
// A "device node" is an ordinary file. Its first page holds a `Node`, which tests/media/v4l2.py writes, and the rest
// is the buffers that the reader maps. Each frame is filled with one byte: its number times 8, plus 16.
#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <deque>
#include <vector>

#include <linux/videodev2.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

struct Node {
    char magic[8];
    uint32_t format, width, height, frame_bytes;
    int32_t start_error;  // errno with which streaming fails to start, or 0
    int32_t frames;       // after which the fault comes, or -1
    int32_t frame_error;  // the fault: an errno, or 0 for a wait that never ends
};

struct Stream {
    std::deque<uint32_t> queued;
    int32_t sent = 0;
};

constexpr uint32_t BUFFERS = 8, BUFFER_BYTES = 1 << 20, RATE = 30;
Stream *streams = new Stream[1024];  // by descriptor

int next_frame(int fd, const Node &node, v4l2_buffer &buffer) {
    Stream &stream = streams[fd];
    usleep(1000000 / RATE);
    if (stream.sent == node.frames) {
        while (!node.frame_error) pause();
        return node.frame_error;
    }
    if (stream.queued.empty()) return EINVAL;
    buffer.index = stream.queued.front();
    stream.queued.pop_front();
    const std::vector<uint8_t> frame(node.frame_bytes, 16 + 8 * (stream.sent++ % 28));
    if (pwrite(fd, frame.data(), frame.size(), (buffer.index + 1) * BUFFER_BYTES) < 0) return EIO;
    timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    buffer.timestamp = {now.tv_sec, now.tv_nsec / 1000};
    buffer.bytesused = node.frame_bytes;
    return 0;
}

// Returns an errno, or 0.
int answer(int fd, const Node &node, uint32_t request, void *argument) {
    auto *buffer = static_cast<v4l2_buffer *>(argument);
    switch (request) {
    case VIDIOC_QUERYCAP:
        static_cast<v4l2_capability *>(argument)->capabilities = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING;
        return 0;
    case VIDIOC_G_INPUT:
        return *static_cast<int *>(argument) = 0;
    case VIDIOC_G_FMT:
    case VIDIOC_S_FMT:  // a driver answers with the nearest mode that it has
        static_cast<v4l2_format *>(argument)->fmt.pix = {node.width, node.height, node.format, V4L2_FIELD_NONE};
        return 0;
    case VIDIOC_G_PARM:
    case VIDIOC_S_PARM:
        static_cast<v4l2_streamparm *>(argument)->parm.capture = {V4L2_CAP_TIMEPERFRAME, 0, {1, RATE}};
        return 0;
    case VIDIOC_REQBUFS:
        streams[fd] = {};
        static_cast<v4l2_requestbuffers *>(argument)->count = BUFFERS;
        return 0;
    case VIDIOC_QUERYBUF:
        buffer->length = BUFFER_BYTES;
        buffer->m.offset = (buffer->index + 1) * BUFFER_BYTES;
        return 0;
    case VIDIOC_QBUF:
        streams[fd].queued.push_back(buffer->index);
        return 0;
    case VIDIOC_DQBUF:
        return next_frame(fd, node, *buffer);
    case VIDIOC_STREAMON:
        return node.start_error;
    case VIDIOC_ENUMINPUT:
    case VIDIOC_STREAMOFF:
        return 0;
    default:
        return ENOTTY;
    }
}

}  // namespace

extern "C" int ioctl(int fd, unsigned long request, ...) noexcept {
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (_IOC_TYPE(request) != 'V') return syscall(SYS_ioctl, fd, request, argument);
    Node node;
    if (pread(fd, &node, sizeof node, 0) != sizeof node || memcmp(node.magic, "webcam", 7)) {
        fputs("driver: called after the camera was closed\n", stderr);
        _exit(70);
    }
    const int error = answer(fd, node, request, argument);
    if (error) errno = error;
    return error ? -1 : 0;
}
