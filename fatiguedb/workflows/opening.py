"""Open a catalogue, creating and seeding it on first use."""

from collections.abc import Callable

from sqlmodel import Session

from fatiguedb.catalogue.handle import Catalogue
from fatiguedb.catalogue.locations import Location
from fatiguedb.catalogue.schema import prepare

# Opens the catalogue, for work that may not need it.
Opener = Callable[[], Catalogue]


def open_catalogue(location: Location = None) -> Catalogue:
    """The catalogue at a path or URL; else at FATIGUEDB_DB; else in the user's data folder."""
    catalogue = Catalogue(location)
    prepare(catalogue, _seed)
    return catalogue


def _seed(session: Session) -> None:
    from fatiguedb.workflows.seeding import seed

    seed(session)
