"""Signing off days. What is signed is replayed from the log, so that no edit of the shared tables can reach it."""

from contextlib import closing

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.feed import publish_after_a_write
from contract_lifecycle.projections.answers.sign_offs import SignOff
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView


def sign_off(
    store: Store, name: Named | None, through: Day, reason: str, with_exceptions: bool, dry_run: bool, by: str | None
) -> list[SignOff]:
    # Imported here to keep start-up fast: these modules load pydantic and eventsourcing.
    from contract_lifecycle.domain.facts.reviews import SignedOff
    from contract_lifecycle.recording import sign_offs
    from contract_lifecycle.replay.batch_writes import append_batch
    from contract_lifecycle.replay.private_stores import JournalOnlyStore, PrivateStore

    arguments.check_not_empty(name, Message("leave it out to sign the whole market"))
    day, why, who = arguments.day(through), arguments.text(reason, Message("the reason")), arguments.recorder(by)
    if day > arguments.today():
        raise InputError(Message("{day} is still to come, so it cannot be signed; give today or earlier", day=day))
    store.log.check_exists()

    def facts_to_record(t: Tables, wanted: Name) -> list[SignedOff]:
        to_sign = sign_offs.days_to_sign(t, why_not_live.owners(t, wanted) if wanted.text else None, day)
        if not with_exceptions:
            sign_offs.refuse_exceptions(t, to_sign)
        return [sign_offs.fact_of(t, store.log, days) for days in to_sign]

    with closing(PrivateStore(store) if name is None else JournalOnlyStore(store)) as private:
        view = StoreView(private)
        wanted = names.resolve(view, name, day)
        if not (facts := view.ask(lambda t: facts_to_record(t, wanted), [wanted.stream])):
            raise NotFoundError(Message("there is nothing to sign: {why}", why=names.why_empty(view, name, day)))
    signed = append_batch(store, sign_offs.Sign(facts, why, who), dry_run)
    if not dry_run:
        publish_after_a_write(store)
    return signed
