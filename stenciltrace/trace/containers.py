"""The four ways in which apitrace compresses a capture, each unpacked a piece at a time."""

import sys
from collections.abc import Callable, Iterator
from typing import Any

from stenciltrace.errors import TraceError
from stenciltrace.limits import MEBIBYTE, check_limit
from stenciltrace.trace.input import CHUNK_SIZE, Input

SNAPPY_MAGIC = b"at"
GZIP_MAGIC = b"\x1f\x8b"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
NEWEST_VERSION = 6

# A small file may well be mostly zeros, so the compression-ratio limit applies only beyond this size.
_HARMLESS_SIZE = 256 * MEBIBYTE
_TEXT_BYTES = bytes([*b"\t\n\r\f", *range(32, 256)])


class Unpacker:
    """Iterates over the content of a compressed file."""

    def __init__(self, source: Input, method: Callable[["Unpacker"], Iterator[bytes]]) -> None:
        self.source = source
        self.cut_off = False  # known once the last piece has been taken
        self._method = method

    def __iter__(self) -> Iterator[bytes]:
        size = 0
        for piece in self._method(self):
            size += len(piece)
            if size > _HARMLESS_SIZE:
                check_limit("compression-ratio", size // self.source.bytes_read, self.source.place)
            if piece:
                yield piece

    def damaged(self, container: str) -> TraceError:
        return TraceError(f"the {container} data is damaged before byte {self.source.bytes_read:,}", self.source.place)


def find_unpacker(source: Input) -> Unpacker | None:
    """None for a file that is not compressed."""
    head = source.head
    # Text can begin with "at" too, but its sixth byte is never as low as the top byte of a chunk's length.
    if head.startswith(SNAPPY_MAGIC) and head[5:6] < b"\t":
        return Unpacker(source, _snappy)
    if head.startswith(GZIP_MAGIC):
        return Unpacker(source, _gzip)
    if head.startswith(ZSTD_MAGIC):
        return Unpacker(source, _zstd)
    if head[:1024].translate(None, _TEXT_BYTES) and _is_brotli_capture(head):
        return Unpacker(source, _brotli)
    return None


def _snappy(unpacker: Unpacker) -> Iterator[bytes]:
    from cramjam import DecompressionError, snappy

    source = unpacker.source
    source.read(len(SNAPPY_MAGIC))
    scratch = bytearray()  # fresh memory for each block would cost half as much as unpacking it
    while header := source.read(4):
        length = int.from_bytes(header, "little")
        check_limit("value-size", length, source.place)
        block = source.read(length)
        # A crash can leave zeros where the rest of the file would have been.
        if len(block) < length or not block:
            unpacker.cut_off = True
            block = _whole_part(block)
        try:
            size = snappy.decompress_raw_len(block)
            check_limit("value-size", size, source.place)
            if not size <= len(scratch) <= max(size, 2 * MEBIBYTE):
                scratch = bytearray(size)
            yield bytes(memoryview(scratch)[: snappy.decompress_raw_into(block, scratch)])
        except DecompressionError:
            raise unpacker.damaged("Snappy") from None
        if unpacker.cut_off:
            return


def _whole_part(block: bytes) -> bytes:
    """A valid Snappy block made of the elements of a cut-off one that arrived whole."""
    start = end = next((index + 1 for index, byte in enumerate(block) if byte < 0x80), len(block))
    size = 0
    while end < len(block):
        kind, count = block[end] & 3, (block[end] >> 2) + 1
        if kind == 0 and count > 60:  # a literal whose length follows the tag
            width = count - 60
            count = int.from_bytes(block[end + 1 : end + 1 + width], "little") + 1
            stored = 1 + width + count
        else:
            stored = (1 + count, 2, 3, 5)[kind]
        if end + stored > len(block):
            break
        end += stored
        size += 4 + (count - 1) % 8 if kind == 1 else count
    return varint(size) + block[start:end]


def varint(number: int) -> bytes:
    """Seven bits to a byte, lowest first, as both Snappy and apitrace write their numbers."""
    data = bytearray()
    while number > 0x7F:
        data.append(number & 0x7F | 0x80)
        number >>= 7
    data.append(number)
    return bytes(data)


def _gzip(unpacker: Unpacker) -> Iterator[bytes]:
    import zlib

    try:
        yield from _members(unpacker, lambda: zlib.decompressobj(16 + zlib.MAX_WBITS))
    except zlib.error:
        raise unpacker.damaged("gzip") from None


def _zstd(unpacker: Unpacker) -> Iterator[bytes]:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    try:
        yield from _members(unpacker, zstd.ZstdDecompressor)
    except zstd.ZstdError:
        raise unpacker.damaged("zstd") from None


def _members(unpacker: Unpacker, new_decompressor: Callable[[], Any]) -> Iterator[bytes]:
    """The content of compressed streams that lie end to end."""
    pending = b""
    while pending := pending or unpacker.source.read(CHUNK_SIZE):
        decompressor = new_decompressor()
        while not decompressor.eof:
            piece = decompressor.decompress(pending, MEBIBYTE)
            yield piece
            pending = getattr(decompressor, "unconsumed_tail", b"")  # zlib hands back what zstd keeps
            if not (piece or pending or decompressor.eof or (pending := unpacker.source.read(CHUNK_SIZE))):
                unpacker.cut_off = True
                return
        pending = decompressor.unused_data


def _is_brotli_capture(head: bytes) -> bool:
    """Brotli has no magic number, so the only test is to try."""
    import brotli

    try:
        start = brotli.Decompressor().process(head, output_buffer_limit=CHUNK_SIZE)
    except brotli.error:
        return False
    return len(start) > 1 and start[0] <= NEWEST_VERSION and start[1] <= NEWEST_VERSION


def _brotli(unpacker: Unpacker) -> Iterator[bytes]:
    import brotli

    decompressor = brotli.Decompressor()
    try:
        for chunk in unpacker.source.chunks():
            piece = decompressor.process(chunk, output_buffer_limit=MEBIBYTE)
            while piece:
                yield piece
                piece = b"" if decompressor.is_finished() else decompressor.process(b"", output_buffer_limit=MEBIBYTE)
    except brotli.error:
        raise unpacker.damaged("Brotli") from None
    unpacker.cut_off = not decompressor.is_finished()
