import pytest

import bedcore
from bedcore.cli import main
from tests.own.problems import written


def test_commands_match_the_python_api(cli):
    result = cli(
        "eig", "avo", "--design", "971,1193", "--seed", 3, "--noise", 0.1, "--set", "depth=600"
    )
    assert result.keys() == {"eig", "stderr", "warnings", "seconds", "errors"}
    assert result["eig"] == bedcore.eig("avo", [971, 1193], seed=3, noise=0.1, depth=600).eig
    curve = cli("curve", "avo", "--fixed", "971", "--estimator", "dn")
    assert curve["eig"] == bedcore.curve("avo", [971], estimator="dn").eig.tolist()
    assert len(curve["positions"]) == len(curve["stderr"]) == 200
    found = cli(
        "design",
        "avo",
        "--receivers",
        3,
        "--exclude",
        "900:1100",
        "--exclude",
        "0:10",
        "--spacing",
        150,
        "--existing",
        1200,
    )
    expected = bedcore.design(
        "avo", 3, exclude=[(900, 1100), (0, 10)], spacing=150, existing=[1200]
    )
    assert (found["design"], found["eig"]) == (list(expected.design), expected.eig)


def test_a_chance_comes_with_its_standard_error(cli, capsys, tmp_path):
    path = written(tmp_path, more="noise=1, questions={'deep': lambda depth: depth > 1}")
    command = ["eig", str(path), "--design=1", "--question=deep"]
    found = cli(*command)
    # Two normals with a correlation of 1/√2 have the same sign three times in four.
    assert (
        0 < found["chance_stderr"] < 0.01
        and abs(found["chance"] - 0.75) < 4 * found["chance_stderr"]
    )
    main(command)
    assert (
        f"{100 * found['chance']:.1f} ± {max(found['chance_stderr'], 0.001):.1%}"
        in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("eig avo --design 1000 --noise 0", "noise must be above zero"),
        ("eig avo --design 1000 --noise -1e-3", "noise must be above zero"),
        ("eig avo --design 1000 --noise nan", "noise must be a finite number"),
        ("eig avo --design nan", "finite"),
        ("eig avo --design -5,100", "off the line"),
        ("eig avo --design 100,,200", "finite"),
        ("eig avo --design ,", "finite"),
        ("eig avo", "--design"),
        ("eig avos --design 1", "Unknown scenario 'avos'"),
        ("eig avo --design 1 --estimator best", "Unknown estimator 'best'"),
        ("eig avo --design 1 --question depth", "Unknown question 'depth'"),
        ("eig avo --design 1 --prior wells", "Unknown avo setting 'prior'"),
        ("eig avo --design 1 --set design=2", "not for --set"),
        ("eig avo --design 1 --seed -1", "seed must be from 0"),
        ("eig co2 --design 999 --question above:2", "threshold"),
        ("eig source-location --design 5000 --model mars", "Unknown model 'mars'"),
        ("curve avo --samples 1e9", "samples must be from"),
        ("curve avo --samples 900000", "the limit here is 300,000"),
        ("design avo --receivers 0", "receivers must be from 1"),
        ("design avo --receivers 2.5", "whole number"),
        ("design avo --optimiser luck", "Unknown optimiser"),
        ("design avo --exclude 5", "FROM:TO"),
        ("design site", "needs a velocity model"),
        ("inspect no-such-file.csv", "Cannot read"),
        ("study avo --estimators dn,best", "Unknown estimator"),
    ],
)
def test_bad_input_gets_one_line(cli, arguments, cause):
    assert cause in cli(*arguments.split(), refused=True)
