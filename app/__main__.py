"""Where the `lifecycle` command starts, as does `python -m contract_lifecycle`."""

import gc

# The engine makes many small objects and few cycles. At Python's own threshold, a tenth of a replay goes on the search.
_OBJECTS_PER_COLLECTION = 20_000


def main() -> None:
    # Loading the code makes many objects that live to the end, and no garbage. Searching them for garbage, as they load
    # and again at exit, would take a tenth of a short command's time. So the command line is imported here.
    gc.disable()
    from contract_lifecycle.cli import main as run_the_command

    gc.freeze()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    gc.enable()
    run_the_command()


if __name__ == "__main__":
    main()
