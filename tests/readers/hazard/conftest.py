import pytest

from damcalc.readers.hazard import read_hazard


@pytest.fixture
def sites(tmp_path):
    """sites(text) saves the text as a hazard file and reads it."""

    def read(text, name="hazard.csv", **options):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return read_hazard(path, **options)

    return read
