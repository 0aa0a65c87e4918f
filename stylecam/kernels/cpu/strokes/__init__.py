"""The kernels of the stroke painter. They run on the CPU whatever the device, which is handed the finished canvas."""
