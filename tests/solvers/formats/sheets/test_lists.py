"""A cell that lists frequencies is read as it was meant, or refused with both readings."""

import pytest

import solvers
from tests.support.reading import read


def frequencies(folder, text, delimiter, other="1"):
    links = f'id{delimiter}frequencies\na{delimiter}"{text}"\nb{delimiter}"{other}"\n'
    network, said = read(folder, {"links": links, "constraints": "first,second,gap\n"})
    return [network.scale.frequency(value) for value in network.domain(0)], said


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1-4", [1, 2, 3, 4]),
        ("1 \u2013 3 9-10", [1, 2, 3, 9, 10]),
        ("1 to 3", [1, 2, 3]),
        ("1-7 step 3", [1, 4, 7]),
        ("1,6,11", [1, 6, 11]),
        ("1, 6", [1, 6]),
        ("1;6|11\n13", [1, 6, 11, 13]),
        ("1-2,9-10", [1, 2, 9, 10]),
        ("[36, 40]", [36, 40]),
        ("512 514", [512, 514]),
        ("1 6 11 149", [1, 6, 11, 149]),
        ("935,2", [935.2]),
        ("1-3,6", [1, 2, 3, 6]),
        ("1,4-5", [1, 4, 5]),
        ("2,4 2,6", [2.4, 2.6]),
        ("36\u00a040", [36, 40]),
        ("7\u00a0128,5", [7128.5]),
        ("7\u202f128.5 7\u202f156.5", [7128.5, 7156.5]),
        ("7'128.5", [7128.5]),
        ("7,128.5 7,156.5", [7128.5, 7156.5]),
        ("7.128,5", [7128.5]),
        ("7128,5 7156,5", [7128.5, 7156.5]),
        ("7128,5-7184,5 step 28", [7128.5, 7156.5, 7184.5]),
        ("7128.5 MHz, 7156.5 MHz", [7128.5, 7156.5]),
    ],
)
def test_a_clear_list_is_read_without_a_word(text, meant, delimiter, tmp_path):
    assert frequencies(tmp_path, text, delimiter) == (meant, "")


@pytest.mark.parametrize(
    ("text", "delimiter", "readings"),
    [
        ("36,40", ";", "36.40, or 36 and 40"),
        ("36,40", "\t", "36.40, or 36 and 40"),
        ("1,6", ",", "1.6, or 1 and 6"),
        ("2,4", ";", "2.4, or 2 and 4"),
        ("40,36", ";", "40.36, or 40 and 36"),
        ("40,36, 44", ",", "40.36 and 44, or 40 and 36 and 44"),
        ("600,10", ",", "600.10, or 600 and 10"),
        ("124,3", ",", "124.3, or 124 and 3"),
        ("1023,1", ",", "1023.1, or 1023 and 1"),
        ("7156,7128", ",", "7156.7128, or 7156 and 7128"),
        ("7 128", ";", "7128, or 7 and 128"),
        ("7 128,5", ";", "7128.5, or 7 and 128.5"),
        ("7.128", ";", "7.128 or 7128"),
        ("100,200,300", ",", "100200300, or 100 and 200 and 300"),
        ("512\u00a0514", ",", "512514, or 512 and 514"),
    ],
)
def test_an_ambiguous_list_is_refused_with_its_line_and_both_readings(text, delimiter, readings, tmp_path):
    with pytest.raises(solvers.InputError, match=f"links.csv, line 2, column frequencies: .*is it {readings}"):
        frequencies(tmp_path, text, delimiter)


@pytest.mark.parametrize(
    ("text", "gap", "settings"),
    [
        ("863.0-865.0", "1", ""),
        ("863-865 MHz", "1.5", ""),
        ("863-865", "0.4", ""),
        ("863000-865000 kHz", "400", ""),
        ("863-865", "1", "channel_spacing,0.2\n"),
    ],
)
def test_a_range_whose_step_may_be_finer_than_1_must_name_it(text, gap, settings, tmp_path):
    files = {"links": f"id,frequencies\na,{text}\nb,{text}\n", "constraints": f"first,second,gap\na,b,{gap}\n"}
    with pytest.raises(solvers.InputError, match=r"links.csv, line 2, column frequencies: .*Add its step"):
        read(tmp_path, files | {"settings": f"setting,value\n{settings}"})


def test_a_clear_list_in_the_column_shows_how_the_others_are_meant(tmp_path):
    assert frequencies(tmp_path, "36,40", ";", other="36,40,44") == ([36, 40], "")


@pytest.mark.parametrize("text", ["04-Jan", "Jan-04", "01.04.2024"])
def test_a_range_that_became_a_date_is_refused(text, tmp_path):
    with pytest.raises(solvers.InputError, match="a spreadsheet made a date of it"):
        frequencies(tmp_path, text, ";")
