import pickle
import subprocess
import sys

import numpy as np
import pytest

import larchain

OPEN_TRIANGLE = np.array([[[0, 0], [4, 0]], [[4, 0], [0, 3]], [[0, 3], [0, 0.01]]])


def test_an_error_keeps_its_class_and_place_through_pickling(client):
    with pytest.raises(larchain.BadIndexError) as caught:
        client.model({"V": [[0, 0], [1, 0]], "EV": [[0, 7]]})
    copy = pickle.loads(pickle.dumps(caught.value))
    assert type(copy) is larchain.BadIndexError
    assert (copy.status, copy.code, copy.pointer) == (422, "bad_index", "/EV/0/1")
    assert copy.request_id and copy.request_id == caught.value.request_id
    assert str(copy) == str(caught.value) and "/EV/0/1" in str(copy)


def test_an_error_in_a_binary_array_has_its_pointer(client):
    with pytest.raises(larchain.BadIndexError) as caught:
        client.model({"V": np.eye(2), "EV": np.array([[0, 1], [0, 7]])})
    assert caught.value.pointer == "/EV/1/1"


def test_an_error_in_a_file_has_its_line(client):
    with pytest.raises(larchain.ServiceError) as caught:
        client.model(b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n")
    assert caught.value.line == 4


def test_an_error_in_the_geometry_has_its_point(client):
    with pytest.raises(larchain.OpenBoundaryError) as caught:
        client.boolean("a", {"a": OPEN_TRIANGLE})
    assert caught.value.point in [(0, 0), (0, 0.01)]


def test_a_misspelt_option_is_named(client):
    with pytest.raises(larchain.MalformedError, match="tolerence"):
        client.arrange(OPEN_TRIANGLE, tolerence=1)


@pytest.mark.parametrize("format", [None, "svg"])
def test_a_warning_points_at_the_line_of_the_call(client, format):
    with pytest.warns(larchain.LarchainWarning, match="nothing is enclosed") as caught:
        client.arrange(OPEN_TRIANGLE, format=format)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_warning_that_every_result_repeats_is_issued_once(client):
    box = {"primitive": "box", "max": [1, 1]}
    with pytest.warns(larchain.LarchainWarning, match="glb_up") as caught:
        client.booleans(["a", "a & b"], {"a": box, "b": box}, glb_up="y")
    assert len(caught) == 1


def test_an_unbounded_result_is_not_passed_off_as_its_cells(client):
    with pytest.warns(larchain.LarchainWarning, match="outside"):
        client.boolean("!a", {"a": {"primitive": "box", "max": [1, 1]}})


@pytest.mark.parametrize(
    "module, use", [("scipy", "boundary"), ("shapely", "to_shapely()"), ("trimesh", "to_trimesh()")]
)
def test_a_missing_extra_is_named_when_it_is_needed(service, root, module, use):
    script = f"""
import sys
sys.modules[{module!r}] = None
import larchain
square = larchain.Client({service.url!r}).model({{"primitive": "box", "max": [2, 3]}})
print(square.measure)
square.{use}
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=root / "clients/python/src", capture_output=True, text=True
    )
    assert run.stdout == "6.0\n"
    assert f"pip install {module}" in run.stderr
