"""Datasets of photographs and their paintings.

`job` runs one. The parent process alone touches the disk: `plan` compares the sources with earlier items and reads what
is left into tasks, `dispatch` keeps a few in flight on a `local` or `cluster` pool, and `store` writes what comes back.
`splits` first groups the copies, by their `fingerprints`. A `worker` is a pure function from a picture to items and
their bytes. The `index` is a temporary database, so memory does not grow. `items` and `layout` are the stored format.
"""
