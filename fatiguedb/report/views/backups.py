"""Running an installation: what a backup copied, and the server's tokens."""

from fatiguedb.report.display import Display
from fatiguedb.report.document import Document, Paragraph, Table
from fatiguedb.report.views.common import counted, when
from fatiguedb.workflows.backups import Copied
from fatiguedb.workflows.tokens import NewToken, Token, Tokens

SHOWN = {
    "material": "Materials",
    "property_set": "Property sets",
    "test_series": "Test series",
    "prediction": "Predictions",
}


def backup_view(copied: Copied, _: Display) -> Document:
    return _document(f"Backed up to {copied.file}", f"From {copied.catalogue}", copied)


def restore_view(copied: Copied, _: Display) -> Document:
    return _document(f"Restored {copied.file}", f"Into {copied.catalogue}", copied)


def _document(title: str, place: str, copied: Copied) -> Document:
    rows = [(label, f"{copied.rows[table]:,}") for table, label in SHOWN.items()]
    verified = f"Verified: {sum(copied.rows.values()):,} rows in {len(copied.rows)} tables."
    return Document(title, [Paragraph(place), Table(("Holds", "Count"), rows), Paragraph(verified)])


def new_token_view(new: NewToken, display: Display) -> Document:
    advice = "It is shown only now. The server asks everyone for a token from here on."
    title = f"The {new.role} token of {new.name}"
    return Document(title, [Paragraph(new.token, "strong"), Paragraph(advice)])


def revoked_view(token: Token, display: Display) -> Document:
    return Document(f"The token of {token.name} is revoked", [])


def tokens_view(found: Tokens, display: Display) -> Document:
    rows = [
        (t.name, t.role, when(t.created), t.author, when(t.revoked) if t.revoked else "")
        for t in found.tokens
    ]
    table = Table(("Name", "Role", "Made (UTC)", "By", "Revoked"), rows, "<<<<<")
    return Document(f"{counted(len(found.active), 'tokens')} in use", [table] if rows else [])
