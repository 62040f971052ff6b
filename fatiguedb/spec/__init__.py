"""Each option, operation and kind of life, declared once. Every door is built from these.

The declarations are set as tables, two or three lines to an option, so the formatter is off there.
"""
