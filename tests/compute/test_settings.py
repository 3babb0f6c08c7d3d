import pytest

from compute.errors import InputError
from compute.settings import settings


def test_the_environment_goes_before_the_file_whose_paths_start_at_itself(tmp_path, monkeypatch):
    (tmp_path / "s.toml").write_text('\ufeffport = 1\nmax_jobs = 7\nroots = ["a/../b"]\nprefix = "lab/x"\nopen = true')
    monkeypatch.setenv("IMAGESCAPE_CONFIG", str(tmp_path / "s.toml"))
    monkeypatch.setenv("IMAGESCAPE_PORT", "2")
    config = settings()
    assert (config.port, config.max_jobs, config.roots, config.prefix, config.open) == (
        2,
        7,
        (tmp_path / "b",),
        "/lab/x/",
        True,
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prot = 1", "unknown setting “prot”"),
        ("port = 99999", "0 to 65535"),
        ('open = "no"', "true or false"),
        ('prefix = "//other.example"', "such as /imagescape/"),
        ('names = ["https://lab"]', "no scheme"),
        ('proxies = ["lab"]', "“proxies”"),
        ("port 80", "TOML"),
    ],
)
def test_a_bad_setting_is_named(line, cause, tmp_path, monkeypatch):
    (tmp_path / "s.toml").write_text(line)
    monkeypatch.setenv("IMAGESCAPE_CONFIG", str(tmp_path / "s.toml"))
    with pytest.raises(InputError, match=cause):
        settings()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--host", "0.0.0.0"], "user add"),
        (["--names", "lab.example"], "user add"),
        (["--open", "--sign-in", "proxy"], "contradict"),
        (["--roots", "nowhere"], "not a folder"),
        (["--config", "nothing.toml"], "cannot be read"),
        (["--port", "x"], "whole number"),
    ],
)
def test_the_server_does_not_start_on_bad_settings(flags, cause, run):
    done = run("serve", *flags)
    assert done.returncode == 1 and cause in done.stderr and len(done.stderr.splitlines()) == 1
