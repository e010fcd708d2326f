import pickle

import pytest

import larchain


def test_an_error_keeps_its_class_and_place_through_pickling(client):
    with pytest.raises(larchain.BadIndexError) as caught:
        client.post("/v1/models", b'{"V": [[0, 0], [1, 0]], "EV": [[0, 7]]}')
    copy = pickle.loads(pickle.dumps(caught.value))
    assert type(copy) is larchain.BadIndexError
    assert (copy.status, copy.code, copy.pointer) == (422, "bad_index", "/EV/0/1")
    assert str(copy) == str(caught.value) and "/EV/0/1" in str(copy)
