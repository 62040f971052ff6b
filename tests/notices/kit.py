"""The words in which a case of a warning is written."""

import re


def codes_on(page):
    return re.findall(r'<p class="warning">.*?<code>(.+?)</code>', page)


class Case:
    """A command whose output has the code.

    `says` is a piece of the message. It tells apart the places that raise one code.
    `near` is a small change, in the words of tests/advice/kit.py, after which the code is gone.
    `given` are commands to run first. A code that is `in_text` is not in the JSON.
    """

    def __init__(self, code, command, says="", *, near=None, given=(), in_text=False):
        self.code, self.command, self.says = code, command, says
        self.near, self.given, self.in_text = near, given, in_text
