import pytest

from capelin_lib import InputError, data
from capelin_lib.data import sources


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.delenv("CAPELIN_DATA", raising=False)
    monkeypatch.setenv("CAPELIN_CACHE", str(tmp_path))
    return tmp_path


def test_with_no_network_auto_says_that_it_simulates_and_survey_refuses(capsys):
    assert data.load("auto").origin == "simulated"
    assert "SIMULATED" in capsys.readouterr().err
    with pytest.raises(InputError, match="no connection"):
        data.load("survey")


def test_an_altered_file_is_an_error_even_offline(cache):
    (cache / "ram.rda").write_text("edited")
    with pytest.raises(InputError, match="ram.rda has been altered"):
        data.load("auto")


@pytest.mark.parametrize("variable", ["CAPELIN_DATA", "CAPELIN_CACHE"])
def test_the_ten_released_files_still_serve_offline_on_the_shorter_herring(released, monkeypatch, variable):
    monkeypatch.setenv(variable, str(released))
    sea = data.load("auto")
    assert sea.origin == "survey" and sea.young_herring.index[0] == 1988 and len(sources.present()) == 10
