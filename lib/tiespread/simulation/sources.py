"""The kinds of contacts that outbreaks run on, each with its adapter."""

from typing import Any, cast

from ..engines.contact_model import ContactModel
from ..paper.network import Network
from ..support import checks
from .log import ContactLog
from .log_source import LogSource
from .model_source import ModelSource
from .network_source import NetworkSource
from .source import Source
from .town import Town
from .town_source import TownSource

AnyContacts = Network | ContactLog | Town | ContactModel
SOURCES: dict[type, Any] = {
    Network: NetworkSource,
    ContactLog: LogSource,
    Town: TownSource,
    ContactModel: ModelSource,
}


def source_of(contacts: AnyContacts, **options: Any) -> Source:
    """Return the adapter of a user's contacts. Nothing after this asks of what kind they are."""
    given = {name: value for name, value in options.items() if value is not None}
    for kind, adapter in SOURCES.items():
        if isinstance(contacts, kind):
            for name, value in given.items():
                if name in adapter.refused:
                    checks.refuse(name, value, f"None on {adapter.refused[name]}")
            return cast(Source, adapter(contacts, **given))
    allowed = " or ".join(f"a tiespread.{kind.__name__}" for kind in SOURCES)
    checks.refuse("network", contacts, allowed)
