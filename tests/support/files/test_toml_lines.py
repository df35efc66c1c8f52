import tomllib

from dfmlp.support.files.toml_lines import key_lines

TEXT = "\n".join(
    [
        "# [not.a.section] = 1",
        'a.b = "x # ] \\" y"',
        "[ nodes . 'it is' ]",
        '"k\\u00e4y" = [',
        "  1.5, # one",
        "  { c = 1979-05-27 07:32:00, d = [[]] },",
        "]",
        'text = """',
        'first "" [x]',
        'second""""',
        "raw = '''first",
        "second'''",
        'moved = """a\\nb',
        'c"""',
        "[[many]]",
        "e = ''",
    ]
)


def test_lines_of_keys_items_and_strings():
    assert tomllib.loads(TEXT)["nodes"]["it is"]["text"] == 'first "" [x]\nsecond"'
    lines, node = key_lines(TEXT), ("nodes", "it is")
    assert lines["a", "b"] == 2
    assert lines[node] == 3
    assert [lines[*node, "käy", *key] for key in [(), (0,), (1, "d", 0)]] == [4, 5, 6]
    assert [lines[*node, "text", i] for i in (0, 1)] == [9, 10]
    assert [lines[*node, "raw", i] for i in (0, 1)] == [11, 12]
    assert (*node, "moved", 1) not in lines
    assert lines["many", "e"] == 16
