import subprocess
import sys
from pathlib import Path

import pytest

from capelin_lib import InputError, claims
from capelin_lib._paths import PROJECT
from capelin_lib.publish import parameters, settings
from capelin_lib.publish.project import Project

BOOK = Project(PROJECT)
FORMAT_1 = Path(__file__).with_name("format1")  # as readers have stored them: these must always open


def accept(kind, value):
    return parameters.declared(f"x: {kind} = None")["x"].accept(value)


@pytest.mark.parametrize(
    ("kind", "given", "expected"),
    [
        ("bool", "false", False),
        ("bool", "Yes", True),
        ("float", "5e-5", 5e-5),
        ("str", "007", "007"),
        ("str", "no", "no"),
        ("int | None", "none", None),
        ("Literal[1, 2]", "2", 2),
        ("list[float]", "[1,2]", [1.0, 2.0]),
        ("list[float]", "6.2, 9", [6.2, 9.0]),
        ("list[int] | None", "1990", [1990]),
        ("list[str]", "", []),
    ],
)
def test_text_is_read_as_the_parameters_type(kind, given, expected):
    assert repr(accept(kind, given)) == repr(expected)


@pytest.mark.parametrize(
    ("kind", "given"),
    [
        ("int", "2.5"),
        ("int", True),
        ("bool", "2"),
        ("float", "nan"),
        ("Literal[1, 2]", "3"),
        ("list[int]", "[1,"),
        ("str", {}),
    ],
)
def test_a_wrong_type_is_refused(kind, given):
    with pytest.raises(InputError, match="x must be"):
        accept(kind, given)


def test_a_derived_value_is_no_parameter():
    with pytest.raises(InputError, match="plain value"):
        parameters.declared("x: int = 1\ny: int = 2 * x")


def test_format_1_opens():
    first, second = settings.variants(BOOK, BOOK.book_chapters(), settings.read(FORMAT_1 / "parameters.yaml"))
    assert [first.folder, second.folder] == ["dde_delay.age-1", "dde_delay.age-2"]
    assert second.given["dde_delay"] == {"seed": 7, "age": 2, "loss": "log", "first_year": None}
    assert second.given["nutation_cycles"]["periods"] == [6.2, 9]
    assert second.given["mar_rpc"] == {"seed": 7, "constrain": False, "covariates": ["cod"]}
    assert claims.read(FORMAT_1).loc[0, ["published", "verdict"]].tolist() == ["0.30", "reproduced"]


def expand(tmp_path, text, chapter="nutation_cycles"):
    (tmp_path / "runs.yaml").write_text(text)
    return settings.variants(BOOK, [BOOK.chapter(chapter)], settings.read(tmp_path / "runs.yaml"))


def test_lists_multiply_folders_never_collide_and_files_are_found_beside_the_yaml(tmp_path):
    (tmp_path / "stock.csv").touch()
    found = expand(tmp_path, "periods: [[5], [6, 9]]\nunit: [a/b, a+b, ../x]\ndata_file: stock.csv")
    assert len({variant.folder for variant in found}) == 6 and not any("/" in variant.folder for variant in found)
    assert found[0].given["nutation_cycles"]["data_file"] == str(tmp_path / "stock.csv")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sede: 1", "Did you mean seed"),
        ("seed: 1\nseed: 2", "given twice"),
        ("seed: []", "empty"),
        ("- 1", "name: value"),
        ("seed: [1", "cannot be read"),
        ("format: 2", "reads format 1"),
        (f"seed: {list(range(101))}", "limit is 100"),
        ("nutation_cycles: 3", "name: value"),
        ("data_file: [[a]]", "must be text"),
        ("seed: &a [*a]", "cannot be read"),
        ("[a]: 1", "cannot be read"),
        pytest.param("periods: '" + "[" * 2000 + "]" * 2000 + "'", "periods must be", id="deep text"),
    ],
)
def test_a_faulty_file_is_named(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        expand(tmp_path, text)


def test_a_file_named_at_the_top_for_the_papers_does_not_reach_our_own_chapters_in_a_book():
    given = {"data_file": "stock.csv", "last_year": "1990", "seed": "3", "hindcast": {"column": "ssb"}}
    given["covariate_file"] = "originals.csv"
    (book,) = settings.variants(BOOK, BOOK.book_chapters(), given)
    assert book.given["life_cycle"] == {"seed": 3} and book.given["hindcast"] == {"seed": 3, "column": "ssb"}
    assert book.given["dde_delay"]["data_file"] == "stock.csv"
    (alone,) = settings.variants(BOOK, [BOOK.chapter("life_cycle")], given)
    assert alone.given["life_cycle"]["data_file"] == "stock.csv"


DOUBLED = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 20}]\n" for n in range(1, 9))
CHAINED = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 2000))
CAPPED = """
import resource, sys
from pathlib import Path
from capelin_lib import InputError
from capelin_lib.publish import settings
resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
for name in sys.argv[1:]:
    try:
        settings.read(Path(name))
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_file_past_a_limit_is_refused_within_a_cap_on_memory_and_time(tmp_path):
    cases = {
        DOUBLED: "with its aliases written out, it is larger than the limit of 100 kB",
        CHAINED: "deeper than the limit of 10 levels",
        "seed: " + "[" * 2000 + "]" * 2000: "deeper than the limit of 10 levels",
        "#" * 100_001: "it is larger than the limit of 100 kB",
    }
    files = [tmp_path / f"{place}.yaml" for place in range(len(cases))]
    for file, text in zip(files, cases, strict=True):
        file.write_text(text)
    done = subprocess.run([sys.executable, "-c", CAPPED, *files], capture_output=True, text=True, timeout=60)
    for line, cause in zip(done.stdout.splitlines(), cases.values(), strict=True):
        assert line.endswith(cause)


def test_an_ordinary_alias_is_read(tmp_path):
    text = "nutation_cycles: &both {seed: [1, 2]}\ndde_delay: *both"
    assert [each.given["dde_delay"] for each in expand(tmp_path, text, "dde_delay")] == [{"seed": 1}, {"seed": 2}]
