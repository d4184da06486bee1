from hypothesis import given
from hypothesis import strategies as st

from streamcodec.buffers import Buffers
from streamcodec.formats.window import Window


def test_a_buffer_is_lent_again_only_when_its_last_view_is_gone():
    buffers = Buffers()
    part = buffers.view(100)[10:20]
    first = part.obj
    assert buffers.view(100).obj is not first
    del part
    assert any(buffers.view(100).obj is first for _ in range(2))


def test_a_buffer_that_is_too_small_is_not_lent():
    buffers = Buffers()
    buffers.view(100)
    assert len(buffers.view(200)) == 200


@given(st.lists(st.tuples(st.binary(max_size=40), st.booleans(), st.integers(0, 50))))
def test_a_view_of_a_window_never_changes(steps):
    window, file, views = Window(), b"", []
    for chunk, can_change, released in steps:
        given_chunk = bytearray(chunk) if can_change else chunk
        window.feed(given_chunk)
        if can_change:
            given_chunk[:] = bytes(len(chunk))
        file += chunk
        views = [*views[-3:], (window.view(window.start, 99), file[window.start :][:99])]
        window.release(window.start + released)
        assert all(view == expected for view, expected in views)
