import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.base.errors import InputError
from neurotic_like.base.table import shield, split_rows, to_csv, unshield
from neurotic_like.base.text import decode, read_text

MARKED = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_unicode_encodings_and_line_ends(encoding, newline):
    text = decode(f"units: µV{newline}name: Müller{newline}".encode(encoding), "f")
    assert (text.content, text.guessed) == ("units: µV\nname: Müller\n", False)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("5 µV", "cp1252"),
        ("Fütterung, déjà vu", "cp1252"),
        ("咀嚼, 吞咽", "gb18030"),
        ("씹기, 삼키기, 휴식", "cp949"),
        ("укус", "cp1251"),
        ("Fütterung, déjà vu", "mac_roman"),
        ("Крыса спит, потом ест и пьёт воду", "cp1251"),
        ("ラットが餌を食べています。その後は寝ています。", "cp932"),
    ],
)
def test_a_code_page_is_read_and_the_guess_is_told(words, encoding):
    text = decode(f"label: {words}\n".encode(encoding), "f.csv")
    assert text.content == f"label: {words}\n"
    assert encoding in text.doubt("f.csv")


def test_a_stray_byte_does_not_spoil_the_rest_of_utf8():
    assert decode("Fütterung déjà ".encode() + b"5 \xb5V", "f").content == "Fütterung déjà 5 µV"


def test_binary_and_oversized_files_are_refused(tmp_path):
    path = tmp_path / "f"
    path.write_bytes(bytes(range(256)) * 8)
    with pytest.raises(InputError, match="not a text file"):
        read_text(path, 2**20)
    with pytest.raises(InputError, match="too large"):
        read_text(path, 100)


@given(st.text(alphabet="'=+-@a1. "))
def test_shielded_text_reads_back_and_is_no_formula(text):
    assert unshield(shield(text)) == text
    assert not shield(text).startswith(("=", "+", "@"))


@given(st.lists(st.tuples(st.text('ab,;"\né', min_size=1), st.just("x")), max_size=5))
def test_csv_round_trip(rows):
    split = split_rows(decode(to_csv(rows), "f"), "f", lambda _: False)
    assert [tuple(cells) for _, cells in split.rows] == rows


def test_an_open_quote_does_not_swallow_the_rest():
    with pytest.raises(InputError, match="after line 1 is never closed"):
        split_rows(decode(b'a,b\n1,"x\n2,y\n', "f"), "f", lambda _: True)
