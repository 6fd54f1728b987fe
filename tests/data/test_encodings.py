"""Labels come back as they were typed, or else with a warning that offers the right encoding."""

import codecs

import pytest

from bathtub import DataError, read_fleet
from bathtub.data.advice import advice_of
from bathtub.data.reading.decoding import as_text
from legacy_tables import LABELS, tables

MAIN_ENCODINGS = ("cp1251", "gbk", "cp932", "cp949", "cp1252")
MAIN_LANGUAGES = [language for language in LABELS if language[1] in MAIN_ENCODINGS]


def decoded(content, encoding=None):
    warnings = []
    text = as_text(content, encoding, [], warnings)
    return text, warnings


def offered_texts(content, warnings):
    answers = [answer for warning in warnings for answer in warning.answers]
    encodings = [answer.arguments["encoding"] for answer in answers]
    return [decoded(content, encoding)[0] for encoding in encodings if encoding is not ...]


@pytest.mark.parametrize("language", MAIN_LANGUAGES, ids=str)
@pytest.mark.parametrize("distinct", [2, 3, 8])
def test_a_few_labels_come_back_as_typed(language, distinct):
    for text in tables(language, distinct, count=20):
        assert decoded(text.encode(language[1]))[0] == text


@pytest.mark.parametrize("language", LABELS, ids=str)
def test_with_four_labels_any_wrong_guess_offers_the_right_one(language):
    for text in tables(language, distinct=4, count=20):
        content = text.encode(language[1])
        guess, warnings = decoded(content)
        assert text in [guess, *offered_texts(content, warnings)]


@pytest.mark.parametrize("language", [key for key in LABELS if key[1] in ("cp949", "cp1252", "cp1251")], ids=str)
def test_a_lone_korean_western_or_cyrillic_label_is_enough(language):
    for label in LABELS[language].split(", "):
        text = f"unit,age\n{label},1\n"
        assert decoded(text.encode(language[1]))[0] == text


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", ["Насос", "Задвижка"]),
        ("gbk", ["水泵", "阀门"]),
        ("shift_jis", ["ポンプ", "表示灯"]),  # the second byte of 表 is a backslash
        ("cp949", ["펌프", "똠방각하"]),  # EUC-KR lacks 똠
        ("cp1252", ["Kühler", "Genève"]),
        ("koi8_r", ["Подшипник насоса", "Задвижка"]),
        ("cp1253", ["Αντλία νερού", "Βαλβίδα"]),
    ],
)
def test_a_reader_gives_the_labels_and_names_the_encoding(encoding, labels):
    text = "unit,age,failures\n" + "".join(f"{label},1,2\n" for label in labels)
    fleet = read_fleet(text.encode(encoding))
    assert sorted(fleet.units) == sorted(labels)
    assert "not UTF-8" in " ".join(fleet.notes)


@pytest.mark.parametrize("language", [key for key in MAIN_LANGUAGES if key[1] != "cp1252"], ids=str)
def test_a_clear_case_has_no_warning(language):
    for text in tables(language, distinct=6, count=10):
        assert decoded(text.encode(language[1])) == (text, [])


@pytest.mark.parametrize("header", ["T (°C)", "wear (µm)", "cost (€)", "±5", "area m²", "it’s", "a – b", "1\xa0200"])
def test_a_lone_sign_is_western(header):
    text = f"time;{header}\n1;2\n"
    assert decoded(text.encode("cp1252"))[0] == text


def test_a_doubt_shows_each_reading_and_its_answer_settles_it():
    text = "unit,age\nPlzeň,1\n"
    content = text.encode("cp1250")
    _, (warning,) = decoded(content)
    (answer,) = [answer for answer in warning.answers if "'Plzeň'" in answer.meaning]
    assert decoded(content, **answer.arguments) == (text, [])
    assert "uncertain" in warning.problem
    assert "=" not in warning.problem


def test_labels_are_found_at_the_end_of_a_long_file():
    text = "unit,age\n" + "pump,1\n" * 100_000 + "Насос,2\nЗадвижка,3\n"
    assert decoded(text.encode("cp1251")) == (text, [])


def test_a_long_remark_with_no_spaces():
    text = "time,remark\n1," + "轴承磨损导致电机过热，" * 300 + "\n"
    assert decoded(text.encode("gbk")) == (text, [])


@pytest.mark.parametrize("stray", [b"\xe9", b"\xb0", b"\xff", b"\xa0", "펌".encode()[:2]])
@pytest.mark.parametrize("label", ["Genève", "Насос", "水泵", "ポンプ", "펌프", "80 °C", "80℃"])
def test_utf8_with_a_stray_byte_stays_utf8(label, stray):
    text, (warning,) = decoded(f"unit,age\r\n{label},1\r\nx".encode() + stray + b",2\r\n")
    assert text == f"unit,age\n{label},1\nx\ufffd,2\n"
    assert "row 3" in warning.problem


def test_a_mark_settles_utf8_though_the_stray_byte_is_all_there_is():
    text, (warning,) = decoded(codecs.BOM_UTF8 + b"unit,age\ncaf\xe9,1\n")
    assert text == "unit,age\ncaf\ufffd,1\n"
    assert "stray" in warning.problem


def test_a_stray_byte_in_a_number_is_refused():
    with pytest.raises(DataError, match="Row 3"):
        read_fleet("unit,age,failures\n펌프,1,2\n밸브,1,1".encode() + b"\xff2\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_signs_and_joiners_are_not_altered(encoding):
    text = "unit,age\n80℃,1\n5㎡,2\n👩\u200d🔧,3\nｐｕｍｐ①,4\ne\u0301,5\n"
    assert decoded(text.encode(encoding)) == (text, [])


@pytest.mark.parametrize(("encoding", "cause"), [("utf-8", "cannot be read as utf-8"), ("klingon", "no text encoding")])
def test_a_wrong_encoding_is_refused_and_the_remedy_works(encoding, cause):
    text = "unit,age\nНасос,1\n"
    content = text.encode("cp1251")
    with pytest.raises(DataError, match=cause) as refusal:
        decoded(content, encoding)
    advice = advice_of(refusal.value)
    assert "=" not in advice.problem
    assert decoded(content, **advice.answers[0].arguments)[0] == text


@pytest.mark.parametrize("content", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), bytes(range(1, 256))])
def test_what_is_no_text_is_refused(content):
    with pytest.raises(DataError, match="neither text nor a workbook"):
        decoded(content)
