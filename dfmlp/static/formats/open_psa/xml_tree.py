"""Parses XML into elements that know their lines. No entity is ever loaded or expanded."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from dfmlp.support.files.text import decode
from dfmlp.support.inputs.places import Place
from dfmlp.support.inputs.values import as_whole

_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_REMARKS = ("label", "attributes")  # words for people, which mean nothing to an analysis
_ENTITY = re.compile(r"<!--.*?(?:-->|\Z)|&(?!(?:amp|lt|gt|quot|apos);)([^\W\d][\w.-]*);", re.DOTALL)
_NO_ENTITIES = "entities are not supported, and none is loaded. Write the text in place of {}."


@dataclass(eq=False, repr=False, slots=True)
class Element:
    """An XML element: its tag without a namespace prefix, and its trimmed attributes."""

    tag: str
    attributes: dict[str, str]
    place: Place
    children: list["Element"] = field(default_factory=list)
    label: str = ""  # the text of its <label>

    def attribute(self, key: str) -> str | None:
        """Return an attribute that must be there; or None, with the mistake recorded."""
        value = self.attributes.get(key, "")
        if not value:
            self.place.error(f'<{self.tag}> needs {key}="..."')
        elif not value.isprintable():
            self.place.error(f"the {key} of <{self.tag}> holds a control character: {value!r}")
        else:
            return value
        return None

    def whole_number(self, key: str) -> int | None:
        """Return an attribute as a whole number from 0 up; or None, with the mistake recorded."""
        text = self.attribute(key)
        if isinstance(number := as_whole(text), int) and 0 <= number < 10**9:
            return number
        if text is not None:
            self.place.error(f"the {key} of <{self.tag}> must be a whole number, not {text!r}")
        return None

    def truth(self) -> bool:
        """Return the value of a Boolean constant."""
        text = (self.attribute("value") or "false").lower()
        if text not in ("true", "false", "1", "0"):
            self.place.error(f"the value of <{self.tag}> must be true or false, not {text!r}")
        return text in ("true", "1")

    def has(self, least: int, most: int | None, noun: str = "argument") -> bool:
        """Whether it has so many children. If not, that is recorded."""
        count = len(self.children)
        if least <= count <= (count if most is None else most):
            return True
        if most is None or least == most:
            wanted = f"{'at least ' * (most is None)}{least} {noun}{'s' * (least != 1)}"
        else:
            wanted = f"{least} to {most} {noun}s"
        self.place.error(f"<{self.tag}> takes {wanted}, and has {count}")
        return False


class _Refused(Exception):
    pass


def parse_xml(data: bytes, place: Place) -> Element | None:
    """Return the root, less <attributes>; or None, with the mistake recorded."""
    text = decode(_as_declared(data), place)
    if text is None:
        return None
    body = text.lstrip()  # XML allows nothing before its declaration, but editors leave blank lines
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")
    stack = [Element("", {}, place)]

    def here() -> Place:
        return Place(place.file, parser.CurrentLineNumber + skipped, (), {}, *logs)

    def start(tag: str, attributes: dict[str, str]) -> None:
        trimmed = {key: value.strip() for key, value in attributes.items()}
        element = Element(tag.rpartition(":")[2], trimmed, here())
        if element.tag not in _REMARKS:
            stack[-1].children.append(element)
        stack.append(element)

    def characters(words: str) -> None:
        if stack[-1].tag == "label":
            stack[-2].label += words
        if words.strip() and not any(element.tag in _REMARKS for element in stack[-3:]):
            here().error(f"<{stack[-1].tag}> cannot hold text, such as {words.strip()[:40]!r}")

    def refuse(name: str, *_: object) -> None:
        here().error(_NO_ENTITIES.format(f"&{name};"))
        raise _Refused

    def doctype(*_: object) -> None:
        # Under an external DTD, which it does not read, expat drops unknown entities silently.
        for used in _ENTITY.finditer(text):
            if used[1]:
                line = text.count("\n", 0, used.start()) + 1
                place.elsewhere(place.file, line).error(_NO_ENTITIES.format(used[0]))
                raise _Refused

    logs = place.problems, place.notes
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler, parser.EndDoctypeDeclHandler = refuse, doctype
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        opened = f" <{stack[-1].tag}> is open since line {stack[-1].place.line}." * (len(stack) > 1)
        place.elsewhere(place.file, error.lineno + skipped).error(
            f"this is not well-formed XML ({expat.ErrorString(error.code)}).{opened}"
        )
        return None
    except _Refused:
        return None
    if not stack[0].children:
        place.error("this holds no model")
    return next(iter(stack[0].children), None)


def _as_declared(data: bytes) -> bytes:
    """Return the file as UTF-8, if it declares another encoding and is not UTF-8 all the same."""
    declared = _DECLARED.match(data)
    for encoding in ["utf-8", declared[1].decode()] if declared else []:
        with suppress(LookupError, ValueError):
            if "<?xml" in (text := data.decode(encoding)):
                return text.encode()
    return data
