import pytest

pandas = pytest.importorskip("pandas")


@pytest.fixture
def frame():
    return pandas.DataFrame(
        {"ID": ["a", "b"], "Lat": [40.5, 40.25], "Lon": [-3.5, -3.75], "Demand": [10, 20]}
    )


def test_a_frame_reads_as_its_file_does(read, frame):
    indexed = frame.set_index("ID")
    dated = frame.assign(since=pandas.Timestamp("2026-01-01"))
    for form in (frame, frame.convert_dtypes(), frame.astype(str), indexed, indexed.rename_axis(None), dated):
        assert read(form).customers == read().customers


def test_a_filtered_frames_row_numbers_are_no_ids(read, frame):
    assert [customer.id for customer in read(frame.drop(columns="ID").iloc[[1]]).customers] == ["C1"]


def test_whole_numbers_as_ids_keep_their_digits(read, frame):
    assert [it.id for it in read(frame.assign(ID=[2**60 + 1, 7])).customers] == [str(2**60 + 1), "7"]
    assert [it.id for it in read(frame.assign(ID=[3.0, 7.0])).customers] == ["3", "7"]


def test_a_missing_value_is_named_by_position(refused, frame):
    assert "the DataFrame of the customers, row 1, column 'Demand': demand is blank" in refused(
        frame.assign(Demand=[1, None])
    )


def test_a_matrix_goes_by_its_labels_or_else_by_position(read):
    rows = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    labelled = pandas.DataFrame(rows, index=["N", "a", "b"], columns=["N", "a", "b"])
    listed = labelled.stack().rename_axis(["from", "to"]).reset_index(name="distance")
    for matrix in (labelled.iloc[[2, 0, 1], ::-1], listed, pandas.DataFrame(rows)):
        assert read(matrix=matrix).distance.matrix.tolist() == rows


def test_other_objects_are_refused(refused):
    assert "customers must be a path or a DataFrame, not list" in refused([1, 2])


def test_a_truth_value_is_no_number(refused, frame):
    assert "the cell is the truth value True" in refused(frame.assign(Demand=[True, False]))
