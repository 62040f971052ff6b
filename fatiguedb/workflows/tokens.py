"""Tokens, which let people and programs use the server. Only their hashes are kept."""

import hashlib
import secrets
from dataclasses import dataclass, field
from datetime import datetime

from sqlmodel import Session, col, select

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.identity import current_author, in_utc
from fatiguedb.catalogue.tables import TokenRow, now
from fatiguedb.core.errors import FatigueError, NotFound, choose, shortened, some
from fatiguedb.core.properties import ROLES
from fatiguedb.core.results import Result
from fatiguedb.spec.running import AddToken, ListTokens, RevokeToken

LONGEST_NAME = 80


@dataclass(frozen=True)
class Token(Result):
    name: str
    role: str
    author: str
    created: datetime
    revoked: datetime | None
    sha256: str = field(repr=False)
    _view = "report.views.backups:revoked_view"


@dataclass(frozen=True)
class NewToken(Token):
    """`token` is the secret. It is shown this once."""

    token: str
    _view = "report.views.backups:new_token_view"


@dataclass(frozen=True)
class Tokens(Result):
    tokens: tuple[Token, ...]
    _view = "report.views.backups:tokens_view"

    @property
    def active(self) -> dict[str, Token]:
        """By their hashes."""
        return {each.sha256: each for each in self.tokens if not each.revoked}

    def _rows(self) -> object:
        return self.tokens


def hash_of(secret: str) -> str:
    """A secret of 256 random bits needs no salt and no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def add_token(catalogue: Catalogue, options: AddToken) -> NewToken:
    name, secret = options.name.strip(), f"fdb_{secrets.token_urlsafe(32)}"
    choose(dict.fromkeys(ROLES), options.role, "role")
    if not (name and name.isprintable() and len(name) <= LONGEST_NAME):
        raise FatigueError(f"Give the token a name of up to {LONGEST_NAME} letters, on one line.")
    with catalogue.writing() as session:
        if _active_named(session, name):
            raise FatigueError(f"{shortened(name)} has a token. Revoke it, or use another name.")
        row = TokenRow(
            name=name, role=options.role, sha256=hash_of(secret), author=current_author()
        )
        session.add(row)
    return NewToken(**vars(_record(row)), token=secret)


def revoke_token(catalogue: Catalogue, options: RevokeToken) -> Token:
    with catalogue.writing() as session:
        if not (row := _active_named(session, options.name.strip())):
            names = some(each.name for each in _rows(session) if not each.revoked) or "none"
            raise NotFound(
                f"No token in use is named {shortened(options.name)}. There are: {names}."
            )
        row.revoked = now()
    return _record(row)


def list_tokens(catalogue: Catalogue, _: ListTokens | None = None) -> Tokens:
    with catalogue.reading() as session:
        return Tokens(tuple(map(_record, _rows(session))))


def _rows(session: Session) -> list[TokenRow]:
    return [*session.exec(select(TokenRow).order_by(col(TokenRow.id)))]


def _active_named(session: Session, name: str) -> TokenRow | None:
    named = (each for each in _rows(session) if each.name.casefold() == name.casefold())
    return next((each for each in named if not each.revoked), None)


def _record(row: TokenRow) -> Token:
    revoked = row.revoked and in_utc(row.revoked)
    return Token(row.name, row.role, row.author, in_utc(row.created), revoked, row.sha256)
