"""Writing a GIF frame by frame. Pillow's own `save` would hold every frame in memory."""

from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
_UNCHANGED = 0  # the transparent entry of the palette
_KEEP = 1  # GIF's disposal method: the next frame is drawn over this one


class GifWriter:
    """A looping GIF in up to 255 `colours`, without dithering. Each frame holds only what has changed."""

    def __init__(self, file: BinaryIO, colours: Pixels) -> None:
        self._file, self._palette = file, np.vstack([colours[:1], colours])
        self._entry_of = np.zeros(1 << 24, np.uint8)  # by packed colour, filled as colours turn up
        self._packed: Any = None
        self._entries: Any = None

    def _nearest(self, packed: NDArray[np.uint32]) -> Pixels:
        new = np.unique(packed[self._entry_of[packed] == _UNCHANGED])
        for some in np.split(new, range(1024, len(new), 1024)):
            rgb = (some[:, None] >> np.array([0, 8, 16])) & 255
            self._entry_of[some] = 1 + np.square(rgb[:, None] - self._palette[1:]).sum(axis=2).argmin(axis=1)
        return self._entry_of[packed]

    def _changes(self, packed: NDArray[np.uint32]) -> Pixels:
        entries, differs = self._entries.copy(), packed != self._packed
        entries[differs] = self._nearest(packed[differs])
        changed, self._entries = (entries != self._entries).ravel(), entries
        # A run of one colour compresses better whole than with its unchanged pixels cut out.
        flat = entries.ravel()
        starts = np.flatnonzero(np.r_[True, flat[1:] != flat[:-1]])
        written = np.where(np.logical_or.reduceat(changed, starts), flat[starts], _UNCHANGED)
        return np.repeat(written, np.diff(starts, append=flat.size)).reshape(entries.shape)

    def add(self, rgba: Pixels, milliseconds: int) -> None:
        from PIL import GifImagePlugin, Image

        packed = rgba.view("<u4")[..., 0] & 0xFFFFFF
        if self._packed is None:
            self._entries = self._nearest(packed)
            image = Image.fromarray(self._entries.copy())
            image.putpalette(self._palette.tobytes())
            self._file.writelines(GifImagePlugin.getheader(image, info={"loop": 0})[0])
            parts = GifImagePlugin.getdata(image, duration=milliseconds, disposal=_KEEP)
        else:
            image = Image.fromarray(self._changes(packed))
            box = image.getbbox() or (0, 0, 1, 1)
            options = {"duration": milliseconds, "disposal": _KEEP, "transparency": _UNCHANGED}
            parts = GifImagePlugin.getdata(image.crop(box), box[:2], **options)
        self._file.writelines(parts)
        self._packed = packed

    def finish(self) -> None:
        self._file.write(b";")
